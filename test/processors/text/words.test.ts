import fc from 'fast-check';
import { expect, test } from 'vitest';
import { wordsOf } from '../../../processors/text/words/split.js';
import { winnow } from '../../support/command.js';

async function result(stage, value, files) {
  const [event] = (await winnow(`json | ${stage} -l out | print`, { stdin: [{ v: value }], files })).events;
  return event.out;
}

test.each([
  [
    'tokenize v',
    "It's 1,200.50 at example.com, isn’t it? 'No' - x_1 __ ❤️",
    ["It's", '1,200.50', 'at', 'example.com', 'isn’t', 'it', 'No', 'x_1'],
  ],
  ['tokenize v --lower', 'ПРИВЕТ, Cafe\u0301 हिन्दी', ['привет', 'cafe\u0301', 'हिन्दी']],
  ['tokenize v', '今天天气 ok', ['今天', '天气', 'ok']],
  ['tokenize v', '...', []],
  ['tokenize v', 5, undefined],
  ['ngram v -n 3 --lower', 'A b, C d', ['a b c', 'b c d']],
  ['ngram v -n 3', 'too few', []],
  ['ngram v', ['a', 1, null], ['a 1', '1 null']],
  ['ngram v --chars', 'a😀e\u0301 ', ['a😀', '😀e\u0301', 'e\u0301 ']],
  ['ngram v --chars', ['abc', 'de'], ['ab', 'bc', 'de']],
  ['ngram v', null, undefined],
])('%s on %j', async (stage, value, expected) => {
  expect(await result(stage, value)).toEqual(expected);
});

test('a line of text is kept beside its tokens', async () => {
  expect((await winnow('line | tokenize @', { stdin: 'a b' })).events).toEqual([{ value: 'a b', tokens: ['a', 'b'] }]);
});

test("words are the same as Intl.Segmenter's", () => {
  const segmenter = new Intl.Segmenter('en', { granularity: 'word' });
  const text = fc.string({ unit: fc.constantFrom(...'aéЖ19', 'e\u0301', ..." -'’.,;/!\n"), maxLength: 16 });
  const property = fc.property(text, (sample) => {
    const words = [...segmenter.segment(sample)].filter(({ isWordLike }) => isWordLike);
    expect(wordsOf(sample)).toEqual(words.map(({ segment }) => segment));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('WordPiece takes the longest pieces, from a vocabulary in any encoding', async () => {
  const pieces = ['cafe', 'caf', '##e', '##s', ',', '$', '天', 'a', '##a'].join('\r\n');
  for (const vocabulary of [pieces, `\ufeff${pieces}`, Buffer.from(`\ufeff${pieces}`, 'utf16le')]) {
    const tokens = await result('tokenize v --lower --vocab vocab.txt', `Cafés,$天天 cafex ${'a'.repeat(101)}`, {
      'vocab.txt': vocabulary,
    });
    expect(tokens).toEqual(['cafe', '##s', ',', '$', '天', '天', '[UNK]', '[UNK]']);
  }
});

test.each([
  ['\n', 'is empty'],
  ['{\n  "version": "1.0"\n}', 'is JSON'],
])('the vocabulary %j is refused', async (text, message) => {
  const refusal = await winnow('line | tokenize @ --vocab v', { files: { v: text } });
  expect(refusal).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
