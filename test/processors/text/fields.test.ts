import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { outputsFor, refusal, through } from '../../support/stage.js';

const r = String.raw;

test.each([
  ['substring v -l out -o 1 -d 2', 'a🚀é🚀', '🚀é'],
  ['substring v -l out -f -o 1 -d 9', 'a🚀b', 'a🚀'],
  ['substring v -l out -f -o 4 -d 2', 'abc', undefined],
  ['substring v -l out -f -d 0', 'abc', undefined],
  ['substring v -l out -d 6', { b: 1, a: 2 }, '{"a":2'],
  ['transform v --label out -f aba -t xyz', 'abc', 'xyc'],
  ['transform v --label out -f ab -t ba', 'aabb', 'bbaa'],
  ['transform v --label out -f ^a-c]🚀 -t $&', '^b-]🚀🚁', '$b&&&🚁'],
  [r`transform v --label out -f \\n\t -t ""`, 'a\\n\t\n', 'a\n'],
  ['transform v --label out -f "" -t x', 'abc', 'abc'],
  ['upper v --label out -l -f S -t z', 'ßa', 'zzA'],
  ['lower v --label out', ['ΟΔΟΣ', null], ['οδος', 'null']],
  ['split v -l out -d ""', 'a🚀', ['', 'a', '🚀', '']],
  ['split v -l out -d ""', '', ['', '']],
  ['split v -l out -d aa', 'aaa', ['', 'a']],
  [r`split -r -l out (\s)+ v`, 'a \tb', ['a', 'b']],
  ['regex_extract v -t out -p "(a)|(b)" -c 1', 'ba', undefined],
  ['regex_extract v -t out -p a -c 9', 'a', undefined],
  [r`regex_extract v -t out -p \d+`, [12, 3], '12'],
  ['regex_extract v -t out -p ^(a+)+$', `${'a'.repeat(5000)}!`, undefined],
  ['defang v -l out', 'http://a.b,ftp://c.d/e.f?u=https://g.h', 'hxxp://a[.]b,fxp://c[.]d/e.f?u=hxxps://g[.]h'],
  ['defang v -l out', { z: 1.5, a: 'http://a.b' }, '{"a":"hxxp://a[.]b","z":1.5}'],
  ['defang v -l out', 'http:///a.b HTTP://a.b', 'http:///a.b HTTP://a.b'],
  ['arrayjoiner v -l out -s ""', ['a', '', 'b'], 'ab'],
  ['arrayjoiner -l out v [1:]', ['a', 'b', 'c'], 'b c'],
])('%s', async (stage, value, expected) => {
  expect(await outputsFor(stage, [value])).toEqual([expected]);
});

test.each([
  'substring v -d 1 -l out',
  'upper v --label out',
  'split v -d , -l out',
  'regex_extract v -p . -t out',
  'defang v -l out',
  'decode v -l out',
  'arrayjoiner v -p -l out',
  'classify out -f v --rules "!= x -> y"',
])('%s leaves alone what has no value', async (stage) => {
  const events = [{ out: 'old' }, { v: null, out: 'old' }, 'text', [1], null];
  expect(await through(stage, events)).toEqual(events);
});

test('the short forms replace only a bare field', async () => {
  expect(await through('split , a.b | arrayjoiner + a.c', [{ a: { b: 'x,y', c: ['1', '2'] } }])).toMatchObject([
    { a: { b: 'x,y' }, split: ['x', 'y'], joined: '1+2' },
  ]);
  expect(await through('split , t | arrayjoiner ";" t', [{ t: 'x,y' }])).toEqual([{ t: 'x;y' }]);
});

test('an expression that fails is only a warning in transform, and a drop in arrayjoiner', async () => {
  const stdin = [{ v: 1 }];
  const changed = await winnow('json | upper keys(v)', { stdin });
  expect([changed.code, changed.events]).toEqual([0, stdin]);
  expect(changed.stderr).toContain('keys()');
  expect(await through('arrayjoiner keys(v)', stdin)).toEqual([]);
});

test.each([
  [r`transform v -f \d -t x`, 'not an escape'],
  [r`transform v -f a\ -t x`, 'not an escape'],
  ['upper v -t x', 'go together'],
  ['split a b c', '--delimiter'],
  ['split v -r -d (', 'never closed'],
  ['arrayjoiner -s , "|" v', 'unexpected'],
])('%s is refused', async (stage, message) => {
  expect(await refusal(`json | ${stage}`)).toContain(message);
});
