/** Below this the call into native code costs more than it saves. */
export const SHORTEST_FILLED = 512;

/** `target.set(source, at)`. V8 copies to and from shared memory a byte at a time, where `fill` is a plain memcpy. */
export function copyInto(target: Uint8Array, source: Uint8Array, at = 0): void {
  if (source.length < SHORTEST_FILLED) target.set(source, at);
  else Buffer.prototype.fill.call(target, source, at, at + source.length);
}
