// Unicode's word rules (UAX #29), written out. Intl.Segmenter is many times slower, and its answers vary with Node's
// version, so it is asked only about scripts that need a dictionary.

const PART = String.raw`[\p{L}\p{N}_][\p{L}\p{N}\p{M}_\u200c\u200d]*`;
const JOINER = String.raw`(?<=[\p{L}\p{M}])['’.·](?=\p{L})|(?<=\p{N})['’.,;](?=\p{N})`;
const WORD = new RegExp(`${PART}(?:(?:${JOINER})${PART})*`, 'gu');
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
/** The segmenter's time grows with the square of a text's length. */
const SHORT_RUN = /.{1,2000}/gsu;

let dictionary: Intl.Segmenter | undefined;

function byDictionary(run: string): string[] {
  dictionary ??= new Intl.Segmenter('en', { granularity: 'word' });
  const words: string[] = [];
  for (const [part] of run.matchAll(SHORT_RUN)) for (const { segment } of dictionary.segment(part)) words.push(segment);
  return words;
}

/** The words and numbers of a text. `don't`, `3.14` and `example.com` are one each; a hyphen separates. */
export function wordsOf(text: string): string[] {
  let words: string[] = text.match(WORD) ?? [];
  if (UNSPACED.test(text)) words = words.flatMap((word) => (UNSPACED.test(word) ? byDictionary(word) : word));
  return text.includes('_') ? words.filter((word) => /[^_]/.test(word)) : words;
}
