import { isatty } from 'node:tty';

/** Undefined unless standard output is a terminal. */
export function terminalColumns(): number | undefined {
  return (isatty(1) && process.stdout.columns) || undefined;
}
