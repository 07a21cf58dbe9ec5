import { decodeText, type Stage } from 'winnow-events';

/** The lines of a file that an argument names. They end in LF or CRLF, or all in CR. The last needs no end. */
export function readLines(path: string, stage: Stage): string[] {
  const text = decodeText(stage.readFile(path));
  const lines = text.split(text.includes('\n') ? /\r?\n/ : '\r');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}
