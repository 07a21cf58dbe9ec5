import { isatty } from 'node:tty';
import { clipText, widthOfText } from 'winnow-events';

/** Exactly `columns` wide. */
export function fitted(text: string, columns: number, side: 'left' | 'right' = 'left'): string {
  const shown = clipText(text, columns);
  const padding = ' '.repeat(Math.max(0, columns - widthOfText(shown)));
  return side === 'left' ? shown + padding : padding + shown;
}

/** Undefined unless standard output is a terminal. */
export function terminalColumns(): number | undefined {
  return (isatty(1) && process.stdout.columns) || undefined;
}
