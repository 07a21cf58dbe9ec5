// annotate, remove, jsondecode, split_array and select.
import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { through } from '../../support/stage.js';

test.each([
  [
    'remove a __proto__',
    '{"b":1.10,"a":1,"2":18446744073709551615,"__proto__":0,"a":2}',
    '{"b":1.10,"2":18446744073709551615}',
  ],
  ['annotate -l __proto__ a"b\\c', '{"n":1.0}', '{"n":1.0,"__proto__":"a\\"b\\\\c"}'],
  ['annotate -l x a "`date`"', '{}', '{"x":"a `date`"}'],
  [
    'jsondecode',
    '" {\\"b\\": [1.10, \\"a b\\"],\\n\\"1\\": 18446744073709551615} "',
    '{"b":[1.10,"a b"],"1":18446744073709551615}',
  ],
  ['jsondecode | print -d', JSON.stringify('{"\\u0075":"http:\\/\\/a.b"}'), '{"u":"hxxp://a[.]b"}'],
  ['jsondecode', JSON.stringify('"\ud800"'), '"\\ud800"'],
  ['jsondecode -l v', '"null"', '{"v":null}'],
  ['jsondecode s', '{"s":"{\\"__proto__\\":1,\\"s\\":\\"[]\\"}","z":0}', '{"s":"[]","z":0,"__proto__":1}'],
  ['jsondecode s', '{"s":"[1]"}', '{"s":"[1]"}'],
  ['split_array a -k {n:n,m:m}', '{"a":[{"m":1,"x":2.0},null],"n":1.50}', '{"m":null,"x":2.0,"n":1.50}\nnull'],
  ['split_array a -k keys(n)', '{"a":[{}],"n":1}', '{}'],
  ['select -u a', '{"a":[[1.0],null]}', '[1.0]\nnull'],
  ['select {a:x}', '7\nnull', '{"a":null}'],
])('%s', async (stage, stdin, expected) => {
  const { code, stdout } = await winnow(`json | ${stage}`, { stdin });
  expect([code, stdout]).toEqual([0, `${expected}\n`]);
});

test("annotate's times are the engine's", async () => {
  const stdin = [{ t: '2026-01-05T09:30:00Z' }];
  const { events } = await winnow(['--replay', 'json --time t | annotate -t seen "`date`" | remove t'], { stdin });
  expect(events).toEqual([{ seen: '2026-01-05T09:30:00.000Z', timestamp: '2026-01-05T09:30:00.000Z' }]);
});

test('jsondecode merges a very wide object', async () => {
  const wide = Object.fromEntries(Array.from({ length: 20_000 }, (_, n) => [`f${n}`, n]));
  expect(await through('jsondecode s | select length(@)', [{ s: JSON.stringify(wide) }])).toEqual([20_001]);
});

test('invalid JSON is one warning with a path, and a rejected event without', async () => {
  const withPath = await winnow('json | jsondecode s', { stdin: [{ s: '{' }, { s: '1 2' }] });
  expect([withPath.code, withPath.events.length, withPath.stderr.match(/not valid JSON/g).length]).toEqual([0, 2, 1]);
  const without = await winnow('json | jsondecode', { stdin: ['{', '1'] });
  expect([without.code, without.events]).toEqual([3, [1]]);
});
