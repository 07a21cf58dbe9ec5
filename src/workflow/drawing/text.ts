// Fits text to columns, for terminals and for drawings set in a fixed-width font.
const WIDE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;
const WIDTHLESS = /[\p{Mn}\p{Me}\p{Cf}]/u;

export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += WIDTHLESS.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  return width;
}

function startOf(text: string, columns: number): string {
  let [start, width] = ['', 0];
  for (const character of text) {
    width += widthOf(character);
    if (width > columns) break;
    start += character;
  }
  return start;
}

export function clip(text: string, columns: number): string {
  return startOf(text, columns) === text ? text : `${startOf(text, columns - 1)}…`;
}

/** Breaks at spaces where it can. The last line is clipped. */
export function wrap(text: string, columns: number, mostLines: number): string[] {
  const line = startOf(text, columns);
  if (line === text || mostLines === 1) return [clip(text, columns)];
  const space = text.lastIndexOf(' ', line.length);
  const end = space > line.length / 3 ? space : line.length;
  return [text.slice(0, end), ...wrap(text.slice(end).trimStart(), columns, mostLines - 1)];
}
