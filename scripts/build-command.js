// The command and its threads start from one CommonJS bundle, with saved bytecode. Node's ES module loader takes
// longer over the few dozen files of a one-liner than Node itself takes to start.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** V8 saves the bytecode of just the functions that have run. */
const WARM_UPS = [
  ['json | match "a > `0` && b != \'x\'" | set c a | uniq a | select a, b | head'],
  ['-j', '2', 'json | $all; $all | sum a -k b | print; $all | keycounttotal b | count | print'],
];

const SAVE_AT_EXIT = `
  const { load, script, BYTECODE } = require('./dist/launcher.cjs');
  process.on('exit', () => require('node:fs').writeFileSync(BYTECODE, script.createCachedData()));
  process.argv.unshift('node');
  load().main();`;

export async function buildCommand(common) {
  await build({ ...common, entryPoints: ['src/launcher.ts'], outfile: 'dist/launcher.cjs', format: 'cjs' });
  const { outputFiles } = await build({
    ...common,
    entryPoints: ['src/entries.ts'],
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: '(function (module, require, bundleUrl) { "use strict";' },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 160,
    write: false,
  });
  // esbuild leaves other characters in comments and regular expressions.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync('dist/command.cjs', outputFiles[0].text.replace(/[\x80-\uffff]/g, escaped));
  writeFileSync('dist/worker.cjs', "require('./launcher.cjs').load().worker();\n");

  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(EVENT)?WINNOW/.test(name)));
  for (const args of WARM_UPS)
    execFileSync(process.execPath, ['-e', SAVE_AT_EXIT, '--', ...args], { input: '{"a":1,"b":"y"}\n', env });
}
