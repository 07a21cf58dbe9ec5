// Lays out users' text in columns of a fixed-width font.
import { isatty } from 'node:tty';

const ASCII = /^[ -~]*$/;
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\p{Zl}\p{Zp}\p{Noncharacter_Code_Point}]/gu;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const TWO_COLUMNS = /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hangul}\u3000-\u33ff\uff01-\uff60\uffe0-\uffe6]|.\ufe0f/u;
const NO_COLUMN = /^[\p{M}\p{Cf}]+$/u;

let segmenter: Intl.Segmenter | undefined;

/** Text that stays on its line, and that neither a terminal nor an XML parser acts on. */
export function escaped(text: string): string {
  return text.replace(UNSAFE, (found) => {
    return ESCAPES[found] ?? `\\u${(found.codePointAt(0) as number).toString(16).padStart(4, '0')}`;
  });
}

/** What shows as one character, with the columns that it takes. */
function* glyphsOf(text: string): Iterable<readonly [string, number]> {
  segmenter ??= new Intl.Segmenter();
  // The segmenter's time grows with the square of the length that it is given.
  for (const [piece] of text.matchAll(/.{1,256}/gsu)) {
    for (const { segment } of segmenter.segment(piece))
      yield [segment, NO_COLUMN.test(segment) ? 0 : TWO_COLUMNS.test(segment) ? 2 : 1];
  }
}

export function columnsOf(text: string): number {
  if (ASCII.test(text)) return text.length;
  return [...glyphsOf(text)].reduce((sum, [, columns]) => sum + columns, 0);
}

export function shortened(text: string, most: number): string {
  if (columnsOf(text) <= most) return text;
  let [kept, room] = ['', most - 1];
  for (const [glyph, columns] of glyphsOf(text)) {
    room -= columns;
    if (room < 0) break;
    kept += glyph;
  }
  return `${kept}…`;
}

/** Exactly `columns` wide. */
export function fitted(text: string, columns: number, side: 'left' | 'right' = 'left'): string {
  const shown = shortened(text, columns);
  const padding = ' '.repeat(Math.max(0, columns - columnsOf(shown)));
  return side === 'left' ? shown + padding : padding + shown;
}

/** Undefined unless standard output is a terminal. */
export function terminalColumns(): number | undefined {
  return (isatty(1) && process.stdout.columns) || undefined;
}
