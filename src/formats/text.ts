import { isUtf8 } from 'node:buffer';

/** The text of a small file as editors save it: UTF-8 or UTF-16, with or without a mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return decodeAs('utf-16le', bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return decodeAs('utf-16be', bytes);
  return decodeAs(isUtf8(bytes) ? 'utf-8' : 'windows-1252', bytes);
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
