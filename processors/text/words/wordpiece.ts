// BERT's tokenizer: split at spaces and punctuation, then cover each word with the longest pieces in a vocabulary.
import { type Stage, UsageError } from 'winnow-events';
import { readText } from '../../shared/text-file.js';

const UNKNOWN = '[UNK]';
const CONTINUES = '##';
const LONGEST_WORD = 100;

const UNPRINTED = /(?![\t\n\r])[\p{Cc}\p{Cf}\ufffd]/gu;
/** Punctuation, ASCII symbols and ideographs stand alone. */
const LONE = String.raw`\p{P}!-\/:-@\[-\x60\{-~\p{Unified_Ideograph}\uf900-\ufaff\u{2f800}-\u{2fa1f}`;
const WORD = new RegExp(`[${LONE}]|[^\\s${LONE}]+`, 'gu');

/** Reads a `vocab.txt`: one piece to a line. */
export function readVocabulary(path: string, stage: Stage): Set<string> {
  const lines = readText(path, stage).split(/[\r\n]+/);
  const pieces = new Set(lines.map((line) => line.trim()).filter((piece) => piece !== ''));
  const hint = 'give a vocab.txt, with one piece on each line';
  if (pieces.size === 0) throw new UsageError(`${path} is empty`, hint);
  if (/^\{\s*"[^"]+"\s*:/.test(lines.slice(0, 2).join(''))) throw new UsageError(`${path} is JSON`, hint);
  return pieces;
}

function piecesOfWord(word: string, vocabulary: ReadonlySet<string>): string[] {
  if (word.length > LONGEST_WORD && [...word].length > LONGEST_WORD) return [UNKNOWN];
  const pieces: string[] = [];
  for (let start = 0, end = word.length; start < word.length; ) {
    const piece = (start > 0 ? CONTINUES : '') + word.slice(start, end);
    if (vocabulary.has(piece)) {
      pieces.push(piece);
      [start, end] = [end, word.length];
    } else if (--end === start) return [UNKNOWN];
  }
  return pieces;
}

/** With `uncased`, the text first loses its capitals and accents, as such a model's vocabulary expects. */
export function wordPieces(text: string, vocabulary: ReadonlySet<string>, uncased: boolean): string[] {
  let cleaned = text.replace(UNPRINTED, '');
  if (uncased)
    cleaned = cleaned
      .toLowerCase()
      .normalize('NFD')
      .replace(/\p{Mn}/gu, '');
  return (cleaned.match(WORD) ?? []).flatMap((word) => piecesOfWord(word, vocabulary));
}
