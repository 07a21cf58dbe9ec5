import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { expand, messages, slow } from '../../support/processors.js';

const outputOf = async (stages, stdin, options = {}) =>
  (await winnow(`json | ${stages} | print`, { stdin, ...options })).events;

test('a value that is no array becomes its one output, an array of several, or nothing', async () => {
  const stdin = [{ v: { xs: [1] } }, { v: { xs: [1, 2] } }, { v: { xs: [] }, id: 3 }, { v: null }, {}, 7];
  expect(await outputOf('apply v flatten xs', stdin)).toEqual([
    { v: { value: 1 } },
    { v: [{ value: 1 }, { value: 2 }] },
    { id: 3 },
    {},
    {},
    7,
  ]);
});

test('null is fed to the inner stage, as a value and as an element', async () => {
  expect(await outputOf('apply v nest', [{ v: null }, { v: [null] }])).toEqual([
    { v: { nest: null } },
    { v: [{ nest: null }] },
  ]);
});

test('the rest of the event keeps its order and spelling', async () => {
  const stdin = '{"2":1.0,"__proto__":{"a-b":[2,1.0],"1":1e3},"1":12345678901234567890}\n';
  const printed = async (stages) => (await winnow(`json | ${stages}`, { stdin })).stdout;
  expect(await printed('apply __proto__.a-b numsort @')).toBe(stdin.replace('2,1.0', '1.0,2'));
  expect(await printed('apply __proto__.a-b head -n 0')).toBe(stdin.replace('"a-b":[2,1.0],', ''));
  expect(await printed('filterarray __proto__.a-b match "@ < `2`"')).toBe(stdin.replace('2,1.0', '1.0'));
});

test('state carries over from event to event', async () => {
  const stdin = [{ v: [1, 2] }, { v: [2, 3] }, { v: [3] }];
  expect(await outputOf('apply v uniq @', stdin)).toEqual([{ v: [1, 2] }, { v: [3] }, {}]);
  expect(await outputOf('filterarray v head -n 3', stdin)).toEqual([{ v: [1, 2] }, { v: [2] }, { v: [] }]);
});

test.each([
  'sort k',
  'numsort n --memory 1',
  'numsort n -m 2',
  'rank n',
  'pivot -k k -c n -v n',
  'percentile n',
  'histogram n',
  'anomaly n',
  'correlate n -k k --min-support 1',
  'groupevents k',
  'burstgroup k',
  'window n -w 2s',
  'window n --session-gap 2s --emit on-flush',
])('`%s` finishes for each event, and starts the next afresh', async (inner) => {
  const arrays = [
    [5, 6, 9],
    [1, 2, 2],
  ].map((numbers) => numbers.map((n) => ({ k: 'a', n })));
  const expected = [];
  for (const v of arrays) expected.push({ v: await outputOf(inner, v) });
  expect(
    await outputOf(
      `apply v ${inner}`,
      arrays.map((v) => ({ v })),
    ),
  ).toEqual(expected);
});

test('short arrays wait their turn behind long ones, and behind errors', async () => {
  const upTo = (length) => Array.from({ length }, (_, i) => i);
  const arrays = [2, 5000, 3, 4000, 1, 2].map(upTo);
  const stdin = arrays.flatMap((v) => [{ v: v.toReversed() }, { v: [...v, 'x'] }]);
  expect(await outputOf('apply v numsort abs(@)', stdin)).toEqual(arrays.map((v) => ({ v })));
});

test('apply nests', async () => {
  const stdin = [{ a: [{ b: [2, 1] }, { b: [4, 3] }] }];
  expect(await outputOf('apply a apply b numsort @', stdin)).toEqual([{ a: [{ b: [1, 2] }, { b: [3, 4] }] }]);
});

test('an error rejects the outer event, and leaves nothing behind for the next', async () => {
  const { code, events, stderr } = await winnow('json | apply v numsort abs(@)', {
    stdin: [{ v: [5, 'x'] }, { v: [2, 1] }],
  });
  expect([code, events]).toEqual([3, [{ v: [1, 2] }]]);
  expect(stderr).toContain('abs');
});

test('an inner stage that waits keeps the order, within its concurrency', async () => {
  const inner = slow();
  const stdin = [{ v: [20, null, 1, 5] }, { v: [1, 2] }];
  const options = { processors: [inner.processor] };
  const expected = [{ v: [20, 1, 5] }, { v: [1, 2] }];
  expect(await outputOf('apply v slow @ --concurrency 3', stdin, options)).toEqual(expected);
  expect(await outputOf('filterarray v slow @ --concurrency 3', stdin, options)).toEqual(expected);
  expect(inner.mostActive).toBe(3);
});

test('messages settle when the inner stage holds events', async () => {
  const source = messages([[{ v: [2, 1] }], [{ v: [3] }]]);
  await winnow('messages | apply v numsort @ --memory 1', { processors: [source.processor] });
  expect(source.outcomes).toEqual(['delivered', 'delivered']);
});

test.each([
  ['apply v', /is missing/],
  ['apply v json', /is a source/],
  ['apply v head --bogus', /unknown flag/],
  ['apply v expand 2', /cannot run inside/],
  ['filterarray v sum @', /holds events back[\s\S]*apply v sum/],
])('`%s` is refused at start-up', async (stage, message) => {
  const { code, stderr } = await winnow(`json | ${stage}`, { processors: [expand] });
  expect(code).toBe(2);
  expect(stderr).toMatch(message);
});
