import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { start, winnow } from '../support/command.js';

const MIB = 1 << 20;
const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}\n`;

/** The text around a middle that is sent `times` over. */
async function* padded(before, middle, times, after) {
  yield Buffer.from(before);
  const block = Buffer.from(middle);
  for (let i = 0; i < times; i++) yield block;
  yield Buffer.from(after);
}

test('1,000 levels are read, and --max-depth allows more', async () => {
  expect((await winnow('json | select "to_string(@)"', { stdin: nested(1000) })).events).toEqual([nested(1000).trim()]);
  const refused = await winnow('json', { stdin: `${nested(1001)}${nested(1_000_000)}7\n` });
  expect(refused).toMatchObject({ stdout: '7\n', stderr: expect.stringMatching(/stdin:1.*--max-depth/) });
  expect(refused.code).not.toBe(0);
  expect((await winnow(['--max-depth', '1001', 'json'], { stdin: nested(1001) })).stdout).toBe(nested(1001));
});

test.each([
  ['sort v', (line) => line + line],
  ['uniq v', (line) => line],
  ['select "[v == w, length(to_string(v))]"', () => '[true,80020]\n'.repeat(2)],
  ['js "e.k++"', (line) => line.replace('"k":1', '"k":2').repeat(2)],
])('%s takes 20,000 levels when they are allowed', async (stage, expected) => {
  const deep = `${'{"a":['.repeat(10_000)}12345678901234567890${']}'.repeat(10_000)}`;
  const line = `{"k":1,"v":${deep},"w":${deep}}\n`;
  const result = await winnow(['--max-depth', '20001', `json | ${stage}`], { stdin: line + line });
  expect(result).toMatchObject({ stderr: '', stdout: expected(line) });
});

test('a record over 128 MiB is refused, and --max-record-size allows it', async () => {
  const input = () => padded('{"n":1,"s":"', 'x'.repeat(MIB), 128, '"}\n{"n":2}\n');
  const refused = await winnow('json | select n', { stdin: input() });
  expect(refused).toMatchObject({ stdout: '2\n', stderr: expect.stringContaining('larger than 128 MiB') });
  const allowed = await winnow(['--max-record-size', '129MiB', 'json | select n'], { stdin: input() });
  expect(allowed).toMatchObject({ code: 0, stdout: '1\n2\n' });
});

test.each([
  ['@', '[', ']'],
  ['Records', '{"Records":[', ']}'],
])('a 400 MB array at %s is read in flat memory', async (path, opening, closing) => {
  // Linux starts a child's `maxRSS` at its parent's, so the peak is read from /proc.
  const status = "require('node:fs').readFileSync('/proc/self/status', 'latin1')";
  const files = { 'peak.cjs': `process.on('exit', () => console.error(${status}));` };
  const args = ['-j', '1', `json --records ${path} | match last`];
  const run = start(args, { files, env: { NODE_OPTIONS: '--require ./peak.cjs' } });
  const elements = `{"text":"${'x'.repeat(988)}"},`.repeat(1000);
  await pipeline(Readable.from(padded(opening, elements, 400, `{"last":true}${closing}`)), run.child.stdin);
  const { stdout, stderr } = await run.done;
  expect(stdout).toBe('{"last":true}\n');
  expect(/VmHWM:\s*(\d+)/.exec(stderr)[1] * 1024).toBeLessThan(250 * MIB);
});

test('integers beyond 2^53 keep every digit through compare, key, sort and print', async () => {
  const [low, high] = ['9007199254740992', '9007199254740993'];
  const stdin = [high, low, high].map((id) => `{"id":${id}}\n`).join('');
  const output = async (workflow, input = stdin) => (await winnow(workflow, { stdin: input })).stdout;
  expect(await output(`json | match "id < \`${high}\`"`)).toBe(`{"id":${low}}\n`);
  expect(await output('json | uniq id | select id')).toBe(`${high}\n${low}\n`);
  expect(await output('json | select "sort(@)"', `[${high},${low}]`)).toBe(`[${low},${high}]\n`);
});
