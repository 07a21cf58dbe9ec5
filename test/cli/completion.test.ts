import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defineProcessor, text } from 'winnow-events';
import { scratch, until, winnow } from '../support/command.js';
import { hasTerminal, inTerminal, isInstalled } from '../support/terminal.js';

const AWKWARD = 'it\'s "$(touch ran)" `touch ran` [a:b] \\';
const plugin = defineProcessor({
  names: ['zebra', '$(touch ran)'],
  summary: AWKWARD,
  kind: 'stateless',
  flags: { stripeWidth: text({ help: AWKWARD }) },
  create: () => ({ process: (event, emit) => emit(event) }),
});

/** What is typed before Tab, and how the line then ends. */
const CASES = [
  ['--stats-j', '--stats-json'],
  ['--executor th', '--executor threaded'],
  ['--executor=po', '--executor=pool'],
  ['-f hour', '-f hourly.wn'],
  ['--state lo', '--state logs/'],
  ['-H histog', '-H histogram'],
  ['histog', 'histogram'],
  ["'json | histog", "'json | histogram"],
  ['"json|uniq id --cache-s', '"json|uniq id --cache-size'],
  ["'json | head --ta", "'json | head --tag"],
  ["--stats 'read logs/a", "--stats 'read logs/app.jsonl"],
  ["'json; json | zeb", "'json; json | zebra"],
  ["'json | zebra --str", "'json | zebra --stripe-width"],
];

async function folderWithScript(shell) {
  const cwd = scratch({ 'hourly.wn': '', 'logs/app.jsonl': '', 'lonely.txt': '' });
  writeFileSync(join(cwd, 'script'), (await winnow(['--completion', shell], { processors: [plugin] })).stdout);
  return cwd;
}

// Each makes Control-T print the line being edited, and clear it.
const SHELLS = {
  bash: {
    command: 'bash --noprofile --rcfile .bashrc',
    setup: `bind -x '"\\C-t": echo "<<$READLINE_LINE>>"; READLINE_LINE='`,
  },
  zsh: {
    command: 'ZDOTDIR=. zsh -d',
    setup:
      'autoload compinit; compinit -D -u; show() { print -r "<<$BUFFER>>"; BUFFER= }; zle -N show; bindkey "^T" show',
  },
};

for (const [shell, { command, setup }] of Object.entries(SHELLS)) {
  test.skipIf(!hasTerminal || !isInstalled(shell))(`Tab completes in ${shell}`, async () => {
    const cwd = await folderWithScript(shell);
    writeFileSync(join(cwd, `.${shell}rc`), `${setup}\neval "$(cat script)"\nPS1='ready> '\n`);
    const terminal = inTerminal(command, { cwd });
    const completed = async (typed) => {
      const from = terminal.raw.length;
      terminal.type(`winnow ${typed}\t\x14`);
      return (await until(() => /<<winnow (.*)>>/.exec(terminal.raw.slice(from))))[1];
    };
    await terminal.shows(/ready> /);
    for (const [typed, expected] of CASES) expect((await completed(typed)).replace(/'? $|=$/, '')).toBe(expected);
    expect(await completed("'json | hea"), 'the quote stays open').toBe("'json | head ");
    expect(await completed('--emf hour'), 'a namespace is not a file').toBe('--emf hour');
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
  });
}

test.skipIf(!isInstalled('fish'))('fish offers the same, with descriptions', async () => {
  const cwd = await folderWithScript('fish');
  const offers = (typed) =>
    execFileSync('fish', ['-N', '-c', 'source script; complete -C "winnow $argv[1]"', '--', typed], {
      cwd,
      env: { PATH: process.env.PATH, HOME: scratch() },
      encoding: 'utf8',
    });
  for (const [typed, expected] of CASES) {
    const lastWord = expected.match(/(?<=['"]).*|[^\s'"]+$/)[0];
    expect(offers(typed).split(/[\t\n]/)[0]).toBe(lastWord);
  }
  expect(offers('zeb')).toBe(`zebra\t${AWKWARD}\n`);
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

test('another shell is refused, naming those that there are', async () => {
  const { code, stderr } = await winnow(['--completion', 'tcsh']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('bash, zsh, fish')]);
});
