import type { Cutter } from '../cutter.js';

const NEWLINE = 0x0a;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

const isOpener = (code: number): boolean => (code | 0x20) === 0x7b;
const isCloser = (code: number): boolean => (code | 0x20) === 0x7d;
const isSeparator = (code: number): boolean => code === 0x2c || code === 0x3a;

/**
 * Whether a record starts at `at`, which follows a line end. Inside a JSON value, any two neighbouring tokens have
 * punctuation on one side, so the bytes next to the line end decide this however the JSON is laid out.
 */
function startsRecord(bytes: Buffer, at: number): boolean {
  const next = bytes[at];
  if (at >= bytes.length || next <= 0x20 || isCloser(next) || isSeparator(next)) return false;
  let before = at - 1;
  while (before >= 0 && bytes[before] <= 0x20) before--;
  return before >= 0 && !isOpener(bytes[before]) && !isSeparator(bytes[before]);
}

/** Cuts JSON lines, pretty-printed values and values that stand back to back. */
export class JsonCutter implements Cutter {
  private depth = 0;
  private quoted = false;
  private escaped = false;
  private afterContainer = false;
  private inContainer = false;
  private atRecordStart = true;

  cut(piece: Buffer): number {
    let newline = piece.lastIndexOf(NEWLINE);
    while (newline > 0 && !startsRecord(piece, newline + 1)) newline = piece.lastIndexOf(NEWLINE, newline - 1);
    if (newline <= 0) return this.follow(piece, 0);
    this.depth = 0;
    this.endLine();
    return Math.max(newline + 1, this.follow(piece, newline + 1));
  }

  boundaryIn(window: Buffer): number {
    let newline = window.indexOf(NEWLINE);
    while (newline >= 0 && !startsRecord(window, newline + 1)) newline = window.indexOf(NEWLINE, newline + 1);
    return newline + 1;
  }

  /** Counts brackets through the tail, so that a live feed's last record need not wait for the next. */
  private follow(piece: Buffer, from: number): number {
    let cut = 0;
    for (let at = from; at < piece.length; at++) {
      const code = piece[at];
      if (code === NEWLINE) {
        this.endLine();
        if (this.depth === 0) cut = at + 1;
      } else if (this.quoted) {
        this.quoted = this.escaped || code !== QUOTE;
        this.escaped = !this.escaped && code === BACKSLASH;
      } else if (code > 0x20) {
        if (this.afterContainer && isOpener(code) && at > 0) cut = at;
        this.token(code);
      }
    }
    return cut;
  }

  private token(code: number): void {
    // Plain text with brackets in it is one bad line, and is not cut apart.
    if (this.depth === 0) this.inContainer = isOpener(code) && (this.atRecordStart || this.afterContainer);
    this.atRecordStart = false;
    this.afterContainer = false;
    if (code === QUOTE) this.quoted = true;
    else if (isOpener(code)) this.depth++;
    else if (isCloser(code) && this.depth > 0) this.afterContainer = --this.depth === 0 && this.inContainer;
  }

  private endLine(): void {
    this.quoted = false;
    this.escaped = false;
    this.afterContainer = false;
    this.atRecordStart = this.depth === 0;
  }
}
