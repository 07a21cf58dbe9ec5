// Strings and numbers straight from bytes: the hot path of every format.
import type { Block } from '../event/byte-writer.js';
import { parseNumber } from '../event/json.js';

const ENTRY_BITS = 16;
/** An entry is one cache line: the length, then up to 15 words. */
const ENTRY_WORDS = 16;
const LONGEST_CACHED = 4 * (ENTRY_WORDS - 1);

/**
 * Logs repeat their values. Finding the string made last time saves decoding and allocating it, and saves a Map
 * from hashing it again.
 */
export class StringCache {
  private readonly words = new Int32Array(ENTRY_WORDS << ENTRY_BITS);
  private readonly strings = new Array<string>(1 << ENTRY_BITS);

  constructor(private readonly decode: (block: Block, start: number, end: number) => string) {}

  read(block: Block, start: number, end: number): string {
    const length = end - start;
    if (length === 0) return '';
    if (length > LONGEST_CACHED) return this.decode(block, start, end);
    const { view, bytes } = block;
    const { words } = this;
    const lastWord = end - 4;
    const last =
      length >= 4
        ? view.getInt32(lastWord, true)
        : bytes[start] | (bytes[start + (length >> 1)] << 8) | (bytes[end - 1] << 16);

    let hash = Math.imul(last ^ length, 0x9e3779b1);
    for (let at = start; at < lastWord; at += 4)
      hash = Math.imul((hash ^ (hash >>> 15)) + view.getInt32(at, true), 0x85ebca6b);
    const entry = hash >>> (32 - ENTRY_BITS);
    const base = entry * ENTRY_WORDS;

    let differences = (words[base] ^ length) | (words[base + 1] ^ last);
    for (let at = start, i = base + 2; at < lastWord; at += 4) differences |= words[i++] ^ view.getInt32(at, true);
    if (differences === 0) return this.strings[entry];

    words[base] = length;
    words[base + 1] = last;
    for (let at = start, i = base + 2; at < lastWord; at += 4) words[i++] = view.getInt32(at, true);
    const text = this.decode(block, start, end);
    this.strings[entry] = text;
    return text;
  }
}

const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/** Reads a valid JSON number. Up to 15 digits and a power of ten are both exact doubles, so one division is right. */
export function readNumber(block: Block, start: number, end: number): number | bigint {
  const { bytes } = block;
  if (end - start > 15) return parseNumber(block.text(start, end));
  const negative = bytes[start] === 0x2d;
  let digits = 0;
  let decimals = 0;
  for (let at = negative ? start + 1 : start; at < end; at++) {
    const code = bytes[at];
    if (code > 0x39) return parseNumber(block.text(start, end));
    if (code === 0x2e) decimals = end - at - 1;
    else digits = digits * 10 + (code - 0x30);
  }
  if (decimals > 0) digits /= POWERS_OF_TEN[decimals];
  return negative ? -digits : digits;
}
