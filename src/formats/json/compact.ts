import type { Block, ByteWriter } from '../../event/byte-writer.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Copies valid JSON without its white space, and with strings escaped as `JSON.stringify` would. */
export function writeCompact(out: ByteWriter, block: Block, start: number, end: number): void {
  const { bytes } = block;
  let unwritten = start;
  for (let at = start; at < end; at++) {
    if (bytes[at] <= 0x20) {
      out.copy(block, unwritten, at);
      unwritten = at + 1;
    } else if (bytes[at] === QUOTE) {
      const opening = at;
      let respell = false;
      for (at++; bytes[at] !== QUOTE; at++) {
        if (bytes[at] !== BACKSLASH) continue;
        at++;
        respell ||= bytes[at] === 0x75 || bytes[at] === 0x2f;
      }
      if (!respell) continue;
      out.copy(block, unwritten, opening);
      out.text(JSON.stringify(JSON.parse(block.text(opening, at + 1))));
      unwritten = at + 1;
    }
  }
  out.copy(block, unwritten, end);
}
