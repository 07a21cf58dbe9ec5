import { readdirSync, readFileSync } from 'node:fs';
import { describe, test } from 'vitest';
import { expectCase } from './support/cases.js';
import { parseLines, ROOT, winnow } from './support/command.js';

for (const file of readdirSync(`${ROOT}/test/cases`).filter((name) => name.endsWith('.jsonl'))) {
  describe(file, () => {
    for (const { name, args, env, stdin, files = {}, ...expected } of parseLines(
      readFileSync(`${ROOT}/test/cases/${file}`, 'utf8'),
    )) {
      test(name, async () => expectCase(await winnow(args, { stdin, env, files }), expected));
    }
  });
}
