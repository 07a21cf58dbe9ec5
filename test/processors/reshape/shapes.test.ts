import { describe, expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { testOutputs, testRefusals } from '../../support/tables.js';

describe('flatten, kvmap, nest and denest', () => {
  testOutputs([
    [
      'a kept null wins',
      'flatten xs -k {a:a,value:id} --preserve-parent',
      [{ id: 1, xs: [{ a: 2 }, 3] }],
      [
        { a: null, value: 1 },
        { a: null, value: 1 },
      ],
    ],
    ['only an object is kept', 'flatten xs -k id', [{ id: 1, xs: [{}, [2]] }], [{}, { value: [2] }]],
    ['an empty array is not passed', 'flatten xs -p', [{ xs: [] }, { xs: [null] }, { xs: 1 }, null], [{ xs: 1 }, null]],
    [
      'names and digits survive',
      'flatten xs -k k',
      '{"k":{"2":1.0,"__proto__":1},"xs":[{"1":9007199254740993,"2":0}]}',
      '{"2":0,"__proto__":1,"1":9007199254740993}',
    ],
    [
      'any name is ordinary',
      'kvmap p -o p',
      '{"p":[{"label":"__proto__","value":null},{"label":"","value":1.0},{"label":"1","value":2}]}',
      '{"p":{"__proto__":null,"":1.0,"1":2}}',
    ],
    [
      'nothing usable gives {}',
      'kvmap p -v constructor -o p',
      [{ p: [{ label: 'a' }, 1] }, { p: 'a' }],
      [{ p: {} }, { p: 'a' }],
    ],
    [
      'only null is dropped',
      'nest v -i a.b',
      [{ v: false }, { v: '' }, { v: null }],
      [{ 'a.b': false }, { 'a.b': '' }],
    ],
    ['the whole event may be null', 'nest', [null], [{ nest: null }]],
    ['names are literal', 'denest xs[0] @ xs.0 xs.length constructor', [{ xs: [1], '@': null }], [{ '@': null }]],
    ['the later path wins, if found', 'denest a.id b.id c.id', [{ a: { id: 1 }, b: { id: 2 } }], [{ id: 2 }]],
    ['a non-object is dropped', 'denest a -i out', [[1], { b: 1 }], [{ b: 1 }]],
  ]);
});

describe('pivot', () => {
  const cell = (k, c, v) => ({ k, c, v });
  const pivot = 'pivot -k k -c c -v v';
  testOutputs([
    [
      'events are counted',
      `${pivot} -a COUNT`,
      [cell(1, 'x', 50), cell('1', 'x', 50), cell(1, 'y', '3')],
      [{ k: '1', x: 2 }],
    ],
    [
      'an evicted row has the newest column',
      `${pivot} --cache-size 1 --fill=-1`,
      [cell('a', 'x', 1), cell('b', 'y', 2)],
      [
        { k: 'a', x: 1, y: -1 },
        { k: 'b', x: -1, y: 2 },
      ],
    ],
    [
      'an ignored event refreshes nothing',
      pivot,
      [cell('a', 'x', 1), cell('b', 'x', 2), cell('a', 'y', null)],
      [
        { k: 'a', x: 1 },
        { k: 'b', x: 2 },
      ],
    ],
    [
      'any column name is ordinary',
      pivot,
      [cell('a', '__proto__', 1), cell('a', 2, 2), cell('a', 1, 3)],
      '{"k":"a","__proto__":1,"2":2,"1":3}',
    ],
  ]);

  test('a column named like the key is left out with a warning, and still refreshes its row', async () => {
    const stdin = [cell('a', 'x', 1), cell('b', 'k', 2), cell('a', 'k', 3)];
    const { events, stderr } = await winnow(`json | ${pivot}`, { stdin });
    expect(events).toEqual([
      { k: 'b', x: null },
      { k: 'a', x: 1 },
    ]);
    expect(stderr).toContain('the column `k` is left out');
  });

  testRefusals([
    [`${pivot} --fill n/a`, '--fill must be JSON'],
    [`${pivot} --cache-size 0`, 'at least 1'],
  ]);
});

describe('rank', () => {
  const scores = [1, 5, 5, 9].map((n) => ({ n }));
  testOutputs([
    [
      'ties skip',
      'rank n -p | select [rank,percentile]',
      scores,
      [
        [1, 100],
        [2, 66.67],
        [2, 66.67],
        [4, 0],
      ],
    ],
    [
      'dense ranks stop short of 100',
      'rank n -pd --asc | select [rank,percentile]',
      scores,
      [
        [1, 0],
        [2, 33.33],
        [2, 33.33],
        [3, 66.67],
      ],
    ],
    ['a group of one', 'rank n -p --asc', [{ n: 1 }], [{ n: 1, rank: 1, percentile: 0 }]],
    ['a non-object takes its place', 'rank "n || @"', [{ n: 1 }, 2], [2, { n: 1, rank: 2 }]],
    ['eviction emits', 'rank n -k n -c 1 | select rank', [{ n: 1 }, { n: 2 }, { n: 1 }], [1, 1, 1]],
  ]);
  testRefusals([
    ['rank n -g -k k', 'not both'],
    ['rank n --asc --desc', 'not both'],
  ]);
});
