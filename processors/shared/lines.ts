import { decodeText, type Stage } from 'winnow-events';

/** The lines of a file that an argument names. They end in LF or CRLF, the last one optionally. */
export function readLines(path: string, stage: Stage): string[] {
  const lines = decodeText(stage.readFile(path)).split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}
