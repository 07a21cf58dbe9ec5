import { readdirSync, readFileSync } from 'node:fs';
import { describe, test } from 'vitest';
import { expectCase } from './support/cases.js';
import { parseLines, ROOT, winnow } from './support/command.js';

/** Threads are slow to start, so only CI runs every case on the pool. */
const POOL_STRIDE = process.env.CI ? 1 : 10;
const ON_THE_POOL = { WINNOW_THREADS: '2', WINNOW_THREADPOOL: '1', WINNOW_CHUNK_BYTES: '16' };

const choosesThreads = (args, env) => /THREAD|"-j|--threads|--executor/.test(JSON.stringify([args, env]));

for (const file of readdirSync(`${ROOT}/test/cases`).filter((name) => name.endsWith('.jsonl'))) {
  describe(file, () => {
    const cases = parseLines(readFileSync(`${ROOT}/test/cases/${file}`, 'utf8'));
    for (const [index, { name, args, env, stdin, files = {}, ...expected }] of cases.entries()) {
      const passes = (added) => async () =>
        expectCase(await winnow(args, { stdin, env: { ...env, ...added }, files }), expected);
      test(name, passes({}));
      if (index % POOL_STRIDE === 0 && !choosesThreads(args, env)) test(`${name}, on the pool`, passes(ON_THE_POOL));
    }
  });
}
