// top, lastn, keycounttotal, enumerate and the other stages that count or hold events.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pause } from 'winnow-events';
import { until, winnow } from '../../support/command.js';
import { messages } from '../../support/processors.js';
import { refusal, through } from '../../support/stage.js';

const eventLists = fc
  .array(fc.integer({ min: -3, max: 3 }), { maxLength: 40, size: 'max' })
  .map((list) => list.map((v, id) => ({ v, id })));

test('top is a stable sort cut short', async () => {
  await fc.assert(
    fc.asyncProperty(eventLists, fc.nat(12), fc.boolean(), async (events, n, reverse) => {
      const sorted = events.toSorted((a, b) => (reverse ? a.v - b.v : b.v - a.v));
      expect(await through(`top v -n ${n} ${reverse ? '-r' : ''}`, events)).toEqual(sorted.slice(0, n));
    }),
    { numRuns: 50 },
  );
});

test('top compares long integers exactly', async () => {
  const stdin = '9007199254740992\n1.5\n9007199254740993\n"9e99"\n';
  expect((await winnow('json | top @ -n 2', { stdin })).stdout).toBe('9007199254740993\n9007199254740992\n');
});

test('lastn gives the end of each key, newest first', async () => {
  await fc.assert(
    fc.asyncProperty(eventLists, fc.constantFrom(0, 2, 3), fc.nat(3), async (events, size, fewest) => {
      const byRecency = [...new Set(events.map(({ v }) => v).reverse())].reverse();
      const groups = byRecency.map((key) => events.filter(({ v }) => v === key).slice(-(size || 1)));
      expect(await through(`lastn v -m ${size} -o ${fewest} -g g`, events)).toEqual(
        groups.filter((g) => g.length >= fewest).map((g) => ({ g: g.reverse(), g_length: g.length })),
      );
    }),
    { numRuns: 50 },
  );
});

test('keycounttotal -r gives the first event since the key entered the table, as it was written', async () => {
  const stdin = '{"k":1,"n":1.0}\n{"k":1,"n":2}\n{"k":2}\n{"k":1,"n":3}\n';
  expect((await winnow('json | keycounttotal k -m 1 -r __proto__ -c 0', { stdin })).stdout).toBe(
    '{"key":"1","0":2,"__proto__":{"k":1,"n":1.0}}\n' +
      '{"key":"2","0":1,"__proto__":{"k":2}}\n' +
      '{"key":"1","0":1,"__proto__":{"k":1,"n":3}}\n',
  );
});

test('keycounttotal is shared among threads, except with -r', async () => {
  const plan = async (stage) => (await winnow(['-j', '2', '--explain', `json | ${stage}`])).stdout;
  expect(await plan('keycounttotal k')).toContain('merged');
  expect(await plan('keycounttotal k -r first')).not.toContain('merged');
});

test.each([
  ['top t -n 1 | select t', [1, 12]],
  ['lastn k | select t', [1, 12]],
  ['keycounttotal k | select keycount', [2, 3]],
  ['sample --reservoir 3 | select t', [0, 1, 10, 11, 12]],
])('%s emits and starts afresh on a trigger', async (stages, expected) => {
  const stdin = [0, 1, 10, 11, 12].map((t) => ({ t, k: 'a' }));
  expect((await winnow(['--replay', '-T', '8', `json --time t | ${stages}`], { stdin })).events).toEqual(expected);
});

test.each(['top @', 'lastn @', 'keycounttotal @', 'sample --reservoir 5', 'rebatch 5'])(
  '%s keeps a message unacknowledged until its events are written',
  async (stage) => {
    const source = messages([[1, 2], [3]]);
    let release;
    const write = () => (release ? undefined : new Promise((resolve) => (release = resolve)));
    const run = winnow(`messages | ${stage} | print`, { processors: [source.processor], write });
    await until(() => release);
    await pause(20);
    expect(source.outcomes).toEqual([]);
    release();
    await run;
    expect(source.outcomes).toEqual(['delivered', 'delivered']);
  },
);

test('enumerate passes nothing for an empty file, and names a bad line', async () => {
  expect(await through('enumerate -f rows', [{}, {}], { files: { rows: '' } })).toEqual([]);
  expect(await refusal('json | enumerate -f rows', { rows: '1\r\n\r\n2' })).toContain('rows:2');
});

test('sum ignores an event whose value is no number, even for recency, and gives null on overflow', async () => {
  const events = [
    ['a', 1e308],
    ['a', 1e308],
    ['b', 1],
    ['a', '60'],
  ];
  expect(await through('sum [1] -k [0]', events)).toEqual([
    { key: 'a', count: null },
    { key: 'b', count: 1 },
  ]);
});

test('count, enumerate and keycount count events that are not objects', async () => {
  expect(await through('keycount `1` -o k | count -s | enumerate', [null, 'a', {}])).toEqual([
    null,
    'a',
    { k: 3, count: '3', enumeration: 2 },
  ]);
});
