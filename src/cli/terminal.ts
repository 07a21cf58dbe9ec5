import type { OutputTarget } from '../processor/stage.js';

/** Text that cannot move the cursor, change colours or reorder itself on a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    if (character === '\n') return '\\n';
    return character === '\t' ? ' ' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

/** Standard error, shared by messages and a status line that gives way to them. */
export class Terminal {
  /** Set while a status line may be showing. It is called before anything else reaches the screen. */
  hideStatus: (() => void) | undefined;

  constructor(readonly write: (text: string) => void) {}

  /** Writes whole lines, each made printable. */
  say(...lines: readonly string[]): void {
    this.hideStatus?.();
    this.write(lines.map((line) => `${printable(line)}\n`).join(''));
  }

  /** Standard output, made to clear the status line first. */
  around(stdout: OutputTarget): OutputTarget {
    return {
      sync: stdout.sync,
      write: (bytes) => {
        this.hideStatus?.();
        return stdout.write(bytes);
      },
    };
  }
}
