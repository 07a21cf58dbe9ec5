import { isUtf8 } from 'node:buffer';
import { encodingOf } from './bytes/encoding.js';
import { asBuffer } from './input.js';

/** The text of a small file as editors save it: UTF-8 or UTF-16, with or without a mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(asBuffer(bytes));
  const decoder = new TextDecoder(encoding === 'utf-8' && !isUtf8(bytes) ? 'windows-1252' : encoding);
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
