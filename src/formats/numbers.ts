// Numbers straight from bytes: the hot path of every format.
import type { Block } from '../event/byte-writer.js';
import { parseNumber } from '../event/json.js';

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
