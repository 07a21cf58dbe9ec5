import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratch, winnow } from '../support/command.js';

const STATELESS = [
  "match 'n > `3`'",
  "match 'n < `8`' else> $side",
  "match 'length(s) > `1`'",
  "match 'length(s) > `0`' err> $side",
  'select {n:n,k:k,s:s,big:big}',
  'select -u [@,{n:n,k:s}]',
  'jmespath add(n,`1`) -l n',
  'jmespath k -l extra',
  'null',
];
const STATEFUL = ['uniq k', 'uniq n -c 2', 'count -l seen', 'sum n -k k -c 2 -s n', 'head -n 40', 'acc', 'print -r P'];

const chain = fc.array(
  fc.oneof({ weight: 2, arbitrary: fc.constantFrom(...STATELESS) }, fc.constantFrom(...STATEFUL)),
  {
    maxLength: 3,
  },
);

/** Statement i reads an earlier junction and feeds a later one, so the graph has branches and merges but no cycle. */
const workflows = fc
  .tuple(chain, fc.array(fc.tuple(fc.nat(), chain, fc.boolean()), { minLength: 1, maxLength: 4 }))
  .map(([first, rest]) => {
    const statements = [['json', ...first, '$j0']];
    rest.forEach(([from, stages, merges], i) => {
      statements.push([`$j${from % (i + 1)}`, ...stages, `$j${i + 1}`]);
      if (merges) statements.push([`$j${i}`, `$j${i + 1}`]);
    });
    statements.push([`$j${rest.length}`, 'print']);
    const text = statements.map((statement) => statement.join(' | ')).join('\n');
    return text.includes('$side') ? `${text}\n$side | print SIDE` : text;
  });

const line = fc.oneof(
  {
    weight: 20,
    arbitrary: fc
      .record(
        { n: fc.nat(10), k: fc.constantFrom('a', 'b', 'é', 1, null), s: fc.string({ maxLength: 4 }) },
        { requiredKeys: ['n'] },
      )
      .map((event) => JSON.stringify(event)),
  },
  fc.constantFrom('{"n": 1.50, "big": 9007199254740993, "s": "\\u00e9"}', '{"n":', '', '7', '{"n":9,"n":2}'),
);

test('random graphs give the same bytes, errors and exit code at any thread count', async () => {
  const file = `${scratch()}/input.jsonl`;
  const scenario = fc.record({
    workflow: workflows,
    lines: fc.array(line, { minLength: 60, maxLength: 150 }),
    chunkBytes: fc.integer({ min: 1, max: 400 }),
    schedule: fc.constantFrom('static', 'static', 'dynamic'),
    onError: fc.constantFrom('report', 'report', 'report', 'stop'),
  });
  await fc.assert(
    fc.asyncProperty(scenario, async ({ workflow, lines, chunkBytes, schedule, onError }) => {
      const bytes = Buffer.from(lines.join('\n'));
      writeFileSync(file, bytes);
      async function* pipe() {
        for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
      }
      const run = async (threads, input) => {
        const env = { WINNOW_CHUNK_BYTES: String(chunkBytes), WINNOW_SCHEDULE: schedule };
        const result = await winnow(['-j', threads, '--on-error', onError, workflow], { env, ...input });
        return { code: result.code, stdout: result.stdout, stderr: result.stderr };
      };
      const expected = await run('1', { stdin: bytes });
      expect(expected.code).not.toBe(2);
      for (const threads of ['1', '2', '4']) {
        expect(await run(threads, { stdinFile: file })).toEqual(expected);
        expect(await run(threads, { stdin: pipe() })).toEqual(expected);
      }
    }),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 12), endOnFailure: true },
  );
}, 3_600_000);

test('subtotals from other threads give the totals, and the order, of one thread', async () => {
  const amount = fc.oneof(
    { weight: 200, arbitrary: fc.integer({ min: -5, max: 9 }) },
    fc.constantFrom(0.1, 2 ** 53, 'text'),
  );
  const events = fc.array(fc.record({ k: fc.constantFrom('a', 'b', 'c', 1), n: amount }), {
    minLength: 400,
    maxLength: 500,
  });
  const ending = fc.constantFrom(
    'sum n -k k',
    'sum n -k k -c 3',
    'sum n',
    'count',
    'keycounttotal k',
    'keycounttotal k -m 3',
  );
  await fc.assert(
    fc.asyncProperty(
      events,
      fc.constantFrom('', '| match "n > `0`"'),
      ending,
      ending,
      async (list, filter, one, other) => {
        const cwd = scratch({ input: list.map((event) => JSON.stringify(event)).join('\n') });
        const workflow = `json ${filter} | $a; $a | ${one}; $a | ${other}`;
        const env = { WINNOW_CHUNK_BYTES: '1500', WINNOW_SCHEDULE: 'static' };
        const run = async (...flags) => (await winnow([...flags, workflow], { env, stdinFile: `${cwd}/input` })).stdout;
        expect(await run('-j', '3', '--explain')).toContain('merged');
        expect(await run('-j', '3')).toBe(await run('-j', '1'));
      },
    ),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 12), endOnFailure: true },
  );
}, 3_600_000);

test('--stats counts the same on any number of threads, even when the run stops early', async () => {
  const cwd = scratch({ input: Array.from({ length: 500 }, (_, n) => `{"n":${n}}\n`).join('') });
  const counts = async (threads) => {
    const env = { WINNOW_CHUNK_BYTES: '1000', WINNOW_SCHEDULE: 'static' };
    const args = ['-j', threads, '--stats-json', `${cwd}/stats`, 'json | match "n > `9`" | select n | head -n 120'];
    const result = await winnow(args, { cwd, env, stdinFile: `${cwd}/input` });
    return JSON.parse(result.file('stats')).stages.map((stage) => [stage.in, stage.out]);
  };
  expect((await counts('1')).slice(1, 3)).toEqual([
    [130, 120],
    [120, 120],
  ]);
  expect(await counts('4')).toEqual(await counts('1'));
});

test('--stats gives the size of a merged table once, not once for each chunk', async () => {
  const cwd = scratch({ input: Array.from({ length: 2000 }, (_, n) => `{"k":${n % 3}}\n`).join('') });
  const env = { WINNOW_CHUNK_BYTES: '1000', WINNOW_SCHEDULE: 'static' };
  const args = ['-j', '3', '--stats', 'json | keycounttotal k'];
  const { stderr } = await winnow(args, { cwd, env, stdinFile: `${cwd}/input` });
  expect(stderr).toMatch(/keycounttotal k .* 3\n/);
});
