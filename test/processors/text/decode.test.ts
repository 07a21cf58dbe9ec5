import fc from 'fast-check';
import { expect, test } from 'vitest';
import { base32, base64, base64url, hex, url } from '../../../processors/text/byte-encodings.js';
import { outputsFor } from '../../support/stage.js';

test('the decoders undo Buffer and encodeURIComponent', () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.string({ unit: 'grapheme' }), (array, text) => {
      const bytes = Buffer.from(array);
      for (const [name, decode] of Object.entries({ base64, base64url, hex })) {
        expect(decode(bytes.toString(name))).toEqual(bytes);
      }
      expect(url(encodeURIComponent(text)).toString()).toBe(text);
    }),
  );
});

test('a base64 block is valid only in the spelling that an encoder gives', () => {
  const blocks = fc.string({ unit: fc.constantFrom(...'AQRgw/=-é '), minLength: 4, maxLength: 4 });
  fc.assert(
    fc.property(blocks, (block) => {
      expect(base64(block) !== undefined).toBe(Buffer.from(block, 'base64').toString('base64') === block);
    }),
    { numRuns: 2000 },
  );
});

test('base32 reads the test vectors of RFC 4648', () => {
  const vectors = ['MY======', 'MZXQ====', 'MZXW6===', 'MZXW6YQ=', 'MZXW6YTB', 'MZXW6YTBOI======'];
  expect(vectors.map((text) => base32(text).toString())).toEqual(['f', 'fo', 'foo', 'foob', 'fooba', 'foobar']);
});

test.each([
  ['base64', ['YQ', 'YR==', '====', 'YQ======', 'Y Q=', 'YQ=a', 'A===', '/w==', ' ', '\ufeffYQ==']],
  ['base64url', ['Y', 'YR', 'YQ=', 'Pz8/']],
  ['base32', ['my======', 'MY', 'MZ======', 'A=======', 'AAA=====', 'AAAAAA==', '========']],
  ['hex', ['0x41', '414', '4g', '41 42', 'ff']],
  ['url', ['%ff', '']],
])('%s sets nothing for invalid text', async (method, texts) => {
  expect(await outputsFor(`decode v -m ${method} -l out`, texts)).toEqual(texts.map(() => undefined));
});

test.each([
  ['BASE64', '\x85 YQ==Yg==\u2003', 'ab'],
  ['base64', '77u/IGE=', '\ufeff a'],
  ['base64url', 'eyJhIjoiPz8_In0', '{"a":"???"}'],
  ['hex', 4142, 'AB'],
  ['url', 'a+b%2%zz%2541é%c3%A9%', 'a+b%2%zz%41éé%'],
])('%s decodes %j', async (method, text, expected) => {
  expect(await outputsFor(`decode v -m ${method} -l out`, [text])).toEqual([expected]);
});
