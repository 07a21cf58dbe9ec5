import fc from 'fast-check';
import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { testOutputs } from '../../support/tables.js';

const ITEMS = ['10', '9', 'Z', 'a', 'ｚ', '😀'];

/** Counts every pair. `ITEMS` is in code point order, and the sort is stable. */
function everyPair(events, { top, support, cache }) {
  const baskets = new Map();
  for (const { k, v } of events) {
    const items = baskets.get(k) ?? [];
    baskets.delete(k);
    baskets.set(k, [...items, v]);
    if (baskets.size > cache) baskets.delete([...baskets.keys()][0]);
  }
  return ITEMS.flatMap((a, i) => ITEMS.slice(i + 1).map((b) => [a, b]))
    .map((pair) => {
      const holders = [...baskets].filter(([, items]) => pair.every((item) => items.includes(item)));
      const keys = holders.map(([k]) => String(k)).reverse();
      return { pair, co_occurrence_count: keys.length, support: keys.length / baskets.size, keys };
    })
    .filter(({ keys }) => keys.length >= Math.max(support, 1))
    .sort((a, b) => b.keys.length - a.keys.length)
    .slice(0, top);
}

test('agrees with counting every pair', async () => {
  const events = fc.array(fc.record({ k: fc.nat(7), v: fc.constantFrom(...ITEMS) }), { maxLength: 50, size: 'max' });
  const options = fc.record({ top: fc.nat(8), support: fc.nat(3), cache: fc.integer({ min: 3, max: 9 }) });
  await fc.assert(
    fc.asyncProperty(events, options, async (stdin, { top, support, cache }) => {
      const result = await winnow(`json | correlate v -k k -n ${top} --min-support ${support} -c ${cache}`, { stdin });
      expect(result.events).toEqual(everyPair(stdin, { top, support, cache }));
    }),
  );
});

const under = (k, ...items) => items.map((v) => ({ k, v }));

testOutputs([
  [
    'the value is the score',
    'correlate v -k k -t 2 --min-support 1 | select pair',
    under(1, 1, 2, '3.0', 'x'),
    [['2', '3.0']],
  ],
  [
    'an ignored key is not counted',
    'correlate v -k k -t 1 -s k --min-support 1 | select support',
    [...under(1, 'a', 'b'), ...under(0, 'a')],
    [1],
  ],
  [
    'an array is one value',
    'correlate v -k k --min-support 1 | select pair',
    under(1, [1, 2], null, true),
    [['[1,2]', 'true']],
  ],
  [
    'a key may have more pairs than memory could hold',
    'correlate v -k k --min-support 1 -n 1 | select pair',
    under(1, ...Array(60_000).keys()),
    [['0', '1']],
  ],
]);
