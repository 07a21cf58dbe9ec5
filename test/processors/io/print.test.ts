import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';

test.each([
  ['-t', '{"b":"\\u00e9\\t","a":{"z":1,"y":2},"10":1.50}\n{}\n7', '1.50\t{"y":2,"z":1}\t"é\\t"\n\n'],
  ['-trp -d http://a.b', '{"u":"http://a.b"}\n"text"', 'http://a.b"hxxp://a[.]b"\n'],
  ['-rp', '"a\\tb"\n{"a":[1]}', 'a\tb\n{"a":[1]}\n'],
  ['-d', '["sftp://a.b",1.5]', '["sfxp://a[.]b",1.5]\n'],
  ['-g a b', '1', 'a b1\n'],
  ['-d | print', '"http:\\/\\/a.b"', '"hxxp://a[.]b"\n"http://a.b"\n'],
])('print %s', async (flags, stdin, expected) => {
  expect((await winnow(`json | print ${flags}`, { stdin })).stdout).toBe(expected);
});

test('print -p indents like JSON.stringify', async () => {
  const stdin = fc.sample(fc.jsonValue(), 200);
  const expected = stdin.map((value) => `${JSON.stringify(value, null, 2)}\n`).join('');
  expect((await winnow('json | print -p', { stdin })).stdout).toBe(expected);
});

test('--avoid-overwrite takes the first free name, and -g gives a gzip file even for no events', async () => {
  const files = { out: 'old', 'out.1': 'old' };
  const { file, cwd } = await winnow('json | print -g -f out --avoid-overwrite', { files });
  expect([file('out'), file('out.1'), gunzipSync(readFileSync(`${cwd}/out.2`)).length]).toEqual(['old', 'old', 0]);
});

test('acc and rebatch hold events back, and null and acc ignore arguments', async () => {
  const order = async (stage) =>
    (await winnow(`json | $in; $in | ${stage} | print -; $in | print`, { stdin: [1, 2, 3] })).events;
  expect(await order('null -x y')).toEqual([-1, 1, -2, 2, -3, 3]);
  expect(await order('acc --any 1')).toEqual([1, 2, 3, -1, -2, -3]);
  expect(await order('rebatch 2')).toEqual([1, -1, -2, 2, 3, -3]);
});
