// Loads the command's bundle with the bytecode that the build saved, which halves the time that a one-liner takes.
// V8 ignores bytecode from another version of itself, and then compiles as usual.
import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';

const BUNDLE = `${__dirname}/command.cjs`;
// Flags need more code, which a plain one-liner should not have to read.
const hasFlags = process.argv.slice(2).some((arg) => arg.startsWith('-'));
export const BYTECODE: string = `${__dirname}/${hasFlags ? 'flags' : 'plain'}.bytecode`;

// The bundle is one function, in ASCII.
export const script: Script = new Script(readFileSync(BUNDLE, 'latin1'), {
  filename: BUNDLE,
  cachedData: existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined,
});

const loaded = { exports: {} };
script.runInThisContext()(loaded, require, pathToFileURL(BUNDLE).href);

export const bundle = loaded.exports as typeof import('./entries.js');
