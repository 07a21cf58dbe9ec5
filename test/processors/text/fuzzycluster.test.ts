import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BandIndex } from '../../../processors/text/similarity/bands.js';
import { similarity, sketchOf } from '../../../processors/text/similarity/sketch.js';
import { scratch, winnow } from '../../support/command.js';

const letters = (length) =>
  fc.string({ unit: fc.constantFrom(...'abcdefghijklmnopqrstuvwxyz'), minLength: length, maxLength: length });
const texts = (numRuns, length) => fc.sample(fc.noBias(letters(length)), { seed: length, numRuns });

function jaccard(a, b) {
  const [x, y] = [a, b].map((text) => new Set([...text.slice(2)].map((_, i) => text.slice(i, i + 3))));
  const shared = [...x].filter((shingle) => y.has(shingle)).length;
  return shared / (x.size + y.size - shared);
}

const clusters = async (stdin, flags = '') =>
  (await winnow(`json | fuzzycluster @ ${flags} | select cluster`, { stdin })).events;

test('similarity is exact for short texts, and close for long ones', () => {
  const short = fc.string({ unit: fc.constantFrom(...'abc'), minLength: 3, maxLength: 60 });
  const property = fc.property(short, short, (a, b) => {
    expect(similarity(sketchOf(a, 3), sketchOf(b, 3))).toBe(jaccard(a, b));
  });
  fc.assert(property, { seed: 1 });
  const [long] = texts(1, 4000);
  for (const part of [long.slice(0, 200), long.slice(1000), long.slice(2500)]) {
    expect(Math.abs(similarity(sketchOf(long, 3), sketchOf(part, 3)) - jaccard(long, part))).toBeLessThan(0.08);
  }
});

test.each([
  [0.5, 31],
  [0.7, 16],
  [0.9, 4],
])('at -t %d, nearly every pair just above it joins and none below', async (threshold, changed) => {
  const [originals, endings] = [texts(300, 100), texts(300, 50)];
  const edited = (count) => originals.map((text, i) => text.slice(count) + endings[i].slice(0, count));
  const joined = async (others) => {
    const numbers = await clusters([...originals, ...others], `-t ${threshold}`);
    expect(numbers.slice(0, 300)).toEqual([...originals.keys()]);
    return numbers.slice(300).filter((cluster, i) => cluster === i).length;
  };
  expect(await joined(edited(changed))).toBeGreaterThan(290);
  expect(await joined(edited(changed + 8))).toBe(0);
});

test('texts from one template are compared with only a few, and each still finds itself', () => {
  const index = new BandIndex(0.7);
  const keys = texts(3000, 20).map((text) =>
    index.keysOf(sketchOf(`the same long start, again and again: ${text}`, 3)),
  );
  for (const [id, own] of keys.entries()) index.add(own, id);
  for (const [id, own] of keys.entries()) {
    const candidates = index.candidates(own);
    expect([candidates.includes(id), candidates.length < 70]).toEqual([true, true]);
  }
});

test('case and spacing are ignored, and tiny texts stay apart', async () => {
  expect(await clusters(['Disk  full', ' disk\tFULL', '', 'a', 'b', 'a', '', 12])).toEqual([0, 0, 1, 2, 3, 2, 1, 4]);
});

test('an event without the value passes unnumbered, except with --first', async () => {
  const stdin = [{ m: 'one' }, {}, { m: 'one' }];
  expect((await winnow('json | fuzzycluster m -l c', { stdin })).events).toEqual([
    { m: 'one', c: 0 },
    {},
    { m: 'one', c: 0 },
  ]);
  expect((await winnow('json | fuzzycluster m --first', { stdin })).events).toEqual([{ m: 'one', cluster: 0 }]);
});

test('the least recent cluster is forgotten, with a warning, and its number is not used again', async () => {
  const stdin = ['one', 'two', 'one', 'six', 'one', 'two'];
  const result = await winnow('json | fuzzycluster @ --max-clusters 2 | select cluster', { stdin });
  expect(result).toMatchObject({ events: [0, 1, 0, 2, 0, 3], stderr: expect.stringContaining('--max-clusters') });
});

test('--state keeps the clusters and the count', async () => {
  const cwd = scratch();
  const run = async (stdin) =>
    (await winnow(['--state', 'saved', 'json | fuzzycluster @ | select cluster'], { stdin, cwd })).events;
  expect([await run(['one', 'two']), await run(['six', 'two'])]).toEqual([
    [0, 1],
    [2, 1],
  ]);
});
