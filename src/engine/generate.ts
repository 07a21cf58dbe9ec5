let serial = 0;

/**
 * Compiles a function body over the named values. V8 keeps type feedback per piece of source, so giving each stage
 * its own copy of the code that calls it lets a whole pipeline be inlined. No user's text enters this source.
 */
export function generate<T>(values: Readonly<Record<string, unknown>>, body: string): T {
  return new Function(...Object.keys(values), `'use strict'; // ${serial++}\n${body}`)(...Object.values(values));
}
