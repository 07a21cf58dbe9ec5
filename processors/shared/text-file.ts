import { isUtf8 } from 'node:buffer';
import { decodeText, type Stage } from 'winnow-events';

/** The text of a file that an argument names. */
export function readText(path: string, stage: Stage): string {
  const bytes = stage.readFile(path);
  // Text has zero bytes only in UTF-16.
  if (!isUtf8(bytes) && !bytes.includes(0)) {
    stage.warn(`${path} is not UTF-8, so it is read as Windows-1252; if it is anything else, save it as UTF-8`);
  }
  return decodeText(bytes);
}

/** The lines of such a file. They end in LF or CRLF, or all in CR. The last needs no end. */
export function readLines(path: string, stage: Stage): string[] {
  const text = readText(path, stage);
  const lines = text.split(text.includes('\n') ? /\r?\n/ : '\r');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}
