import { describe } from 'vitest';
import { testOutputs, testRefusals } from '../../support/tables.js';

const values = (...numbers) => numbers.map((v) => ({ v }));
const keyed = (...pairs) => pairs.map(([k, v]) => ({ k, v }));

describe('percentile', () => {
  testOutputs([
    [
      'an evicted key starts afresh',
      'percentile v -k k -c 1 | select [key,percentiles.p50]',
      keyed([7, 1], ['7', 3], [false, 5], [7, 9]),
      [
        ['7', 2],
        ['false', 5],
        ['7', 9],
      ],
    ],
    ['the widest range does not overflow', 'percentile v | select percentiles.p50', values(-1.5e308, 1.5e308), [0]],
    ['no number, no row', 'percentile v', values('1', null), []],
  ]);
});

describe('histogram', () => {
  const filled = (flags) => `histogram v ${flags} | select histogram`;
  testOutputs([
    [
      'edges are the decimals meant',
      filled('-b 0.1:0.4:0.1'),
      values(0.3, 0.4),
      [{ '<0.1': 0, '[0.1-0.2)': 0, '[0.2-0.3)': 0, '[0.3-0.4]': 2, '>0.4': 0 }],
    ],
    [
      'also by powers',
      filled('-b log:0.1:1:3'),
      values(0.3),
      [{ '<0.1': 0, '[0.1-0.3)': 0, '[0.3-0.9)': 1, '[0.9-1]': 0, '>1': 0 }],
    ],
    [
      'zero has no sign',
      filled('--buckets=-0.9:0.3:0.9'),
      values(0),
      [{ '<-0.9': 0, '[-0.9-0)': 0, '[0-0.3]': 1, '>0.3': 0 }],
    ],
    [
      'no edge has an exponent',
      filled('"--buckets=-inf, 1e-7, 1e21"'),
      values(1),
      [{ '<-inf': 0, '[-inf-0.0000001)': 0, [`[0.0000001-1${'0'.repeat(21)}]`]: 1, [`>1${'0'.repeat(21)}`]: 0 }],
    ],
    ['equal values are in the middle', filled('-b quantile:4'), values(5, 5), [{ '<5': 0, '[5-5]': 2, '>5': 0 }]],
    [
      'more parts than values',
      filled('-b quantile:1000000000'),
      values(1, 2, 3),
      [{ '<1': 0, '[1-2)': 1, '[2-3]': 2, '>3': 0 }],
    ],
    [
      'running shares',
      filled('-b 0,1 --cumulative --normalize'),
      values(-1, 0, 1, 2),
      [{ '<0': 0.25, '[0-1]': 0.75, '>1': 1 }],
    ],
    [
      'a figure overwrites the label',
      'histogram v -l mean',
      values(1, 2),
      [{ total: 2, min: 1, max: 2, mean: 1.5, median: 1.5 }],
    ],
  ]);
  testRefusals(
    [
      '5',
      '1,1',
      '1,,2',
      '0:1',
      '0:0:1',
      '0:1:0',
      '0:inf:1',
      '0:1e9:1',
      'log:0:9:2',
      'log:1:9:1',
      'quantile:1',
      'quantile:2.5',
      '1,NaN',
    ].map((edges) => [`histogram v -b ${edges}`, '--buckets must be']),
  );
});

describe('anomaly', () => {
  const scored = (flags) => `anomaly v ${flags} | select [is_anomaly,anomaly_score]`;
  testOutputs([
    ['equal fractions are ordinary', scored('--threshold=-1'), values(0.1, 0.1, 0.1), Array(3).fill([false, 0])],
    ['a score at the threshold is ordinary', scored('--threshold 1'), values(0, 2), Array(2).fill([false, 1])],
    ['squares do not overflow', scored(''), values(-1e200, 1e200), Array(2).fill([false, 1])],
    ['nor vanish', scored(''), values(-1e-200, 1e-200), Array(2).fill([false, 1])],
    ['iqr needs four values', scored('--method iqr --multiplier 0'), values(1, 2, 900), Array(3).fill([false, 0])],
    [
      'an evicted group is emitted',
      'anomaly v -k k -c 1 | select anomaly_score',
      keyed(['a', 0], ['a', 2], ['b', 1]),
      [1, 1, 0],
    ],
  ]);
  testRefusals([['anomaly v --method IQR', 'must be zscore or iqr']]);
});

describe('threshold', () => {
  const totals = (flags) => `threshold k ${flags} | select threshold_value`;
  const amounts = (...list) => keyed(...list.map((v) => ['a', v]));
  testOutputs([
    ['numeric strings count', totals('-t 0 -v v'), amounts('.5', '5.', '+1e1', '-0.5'), [0.5, 5.5, 15.5, 15]],
    ['nothing else does', totals('-t 0 -v v'), amounts('NaN', 'inf', '1e999', '0x1', ' 1', '', true, 1), [1]],
    ['the excess is not carried over', totals('-t 5 -v v -r'), amounts(9, 4, 1), [9, 5]],
    ['keys are typed', totals('-t 2'), keyed([7], ['7'], [7]), [2]],
    ['eviction forgets', totals('-t 2 -c 1'), keyed(['a'], ['b'], ['a']), []],
  ]);
});

describe('diff', () => {
  const files = { 'base.json': '{"7": 4, "__proto__": 1}', 'text.json': '{"a": "1"}', 'list.json': '[1]' };
  testOutputs(
    [
      [
        'a negative reference flips the sign',
        'diff -k abs(k) -f v --value=-4',
        values(-2),
        [{ v: -2, v_diff: 2, v_pct_change: -50 }],
      ],
      [
        'a zero reference gives null',
        'diff -k k -f m.s[0] --value 0',
        [{ m: { s: [0] } }],
        [{ m: { s: [0] }, 's[0]_diff': 0, 's[0]_pct_change': null }],
      ],
      [
        'a non-number leaves the stored value',
        'diff -k k -f v --previous | select [v_diff]',
        keyed([1, 1], [1, 'x'], [null, 9], ['1', 4]),
        [[null], [null], [null], [3]],
      ],
      [
        'any baseline key is ordinary',
        'diff -k k -f v --baseline base.json | select [v_diff]',
        keyed([7, 5], ['__proto__', 5], ['constructor', 5]),
        [[1], [4], [null]],
      ],
    ],
    { files },
  );
  testRefusals(
    [
      ['diff -k k -f v', 'exactly one'],
      ['diff -k k -f v --previous --value 0', 'exactly one'],
      ['diff -k k -f v --baseline text.json', '"a" is not a number'],
      ['diff -k k -f v --baseline list.json', 'must hold a JSON object'],
    ],
    { files },
  );
});

describe('groupevents', () => {
  testOutputs([
    ['a full group ignores -o', 'groupevents @ -m 2 -o 5', [1, '1', 1], [{ group_length: 2, group: [1, '1'] }]],
    ['eviction obeys it', 'groupevents @ -c 1 -o 2 | select group', [1, 2, 2, 3], [[2, 2]]],
    ['0 acts as 1', 'groupevents @ -m 0 | select group', [1, 1], [[1], [1]]],
  ]);
});

testRefusals(
  [
    'percentile v',
    'anomaly v',
    'correlate v -k k',
    'threshold k -t 1',
    'diff -k k -f v --previous',
    'groupevents k',
  ].map((stage) => [`${stage} --cache-size 0`, 'at least 1']),
);
