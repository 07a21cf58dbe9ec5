import { describe, expect, test } from 'vitest';
import { catalogue } from '../src/catalogue.generated.js';
import { commandOf } from '../src/cli/manual.js';
import { winnow } from './support/command.js';

for (const { names, load } of catalogue) {
  const { examples = [], names: declared } = (await load()).default;

  describe(names[0], () => {
    test('is listed under its own names, with an example', () => {
      expect(declared).toEqual(names);
      expect(examples).not.toEqual([]);
    });

    for (const example of examples) {
      test(example.run, async () => {
        const { args, stdin, stdout } = commandOf(example);
        if (example.needsOwnFile) {
          expect(await winnow(['--dot', '-', ...args])).toMatchObject({ code: 0, stderr: '' });
          return;
        }
        const result = await winnow(stdout === undefined ? ['--check', ...args] : args, {
          stdin,
          files: example.files ?? {},
        });
        expect(result.code, result.stderr).toBe(0);
        expect(result.stdout).toBe(stdout ?? '');
      });
    }
  });
}
