import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, ROOT, scratch } from '../support/command.js';

const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const FENCE = /^```(\w*)(?: (\S+))?\n(.*?)^```$/gms;

// The generated pages' examples are run from their declarations.
const written = ['README.md', ...pagesIn('docs')];

function isComplete(command) {
  const { status, stderr } = spawnSync('bash', ['-n', '-c', command], { encoding: 'utf8' });
  return status === 0 && stderr === '' && !command.endsWith('\\\n');
}

function* stepsOf(transcript) {
  const lines = transcript.match(/.*\n/g);
  while (lines.length > 0) {
    let command = lines.shift().slice('$ '.length);
    while (lines.length > 0 && !isComplete(command)) command += lines.shift();
    let output = '';
    while (lines.length > 0 && !lines[0].startsWith('$ ')) output += lines.shift();
    yield { command, output };
  }
}

// A `console` block is a shell session. A block with a file name after its language is saved under that name.
test.each(written.filter((page) => textOf(page).includes('```console')))('the examples in %s work', (page) => {
  const [cwd, tools] = [scratch(), scratch()];
  symlinkSync(BIN, join(tools, 'winnow'));
  if (textOf(page).includes("from 'winnow-events")) {
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/winnow-events'));
  }
  const env = { ...process.env, PATH: `${tools}:${dirname(process.execPath)}:${process.env.PATH}` };
  for (const [, language, file, body] of textOf(page).matchAll(FENCE)) {
    if (file) writeFileSync(join(cwd, file), body);
    for (const { command, output } of language === 'console' ? stepsOf(body) : []) {
      const { stdout } = spawnSync('bash', ['-c', `exec 2>&1\n${command}`], { cwd, env, encoding: 'utf8' });
      expect.soft(stdout, command).toBe(output);
    }
  }
});

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.+)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );

test.each([...written, ...pagesIn('docs/processors')])('the links in %s lead somewhere', (page) => {
  const prose = textOf(page)
    .replace(FENCE, '')
    .replace(/`[^`\n]*`/g, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(textOf(target)).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README leads to every page', () => {
  expect(pagesIn('docs').filter((page) => !textOf('README.md').includes(`](${page}`))).toEqual([]);
});

test('.env.example lists every variable', () => {
  const used = execFileSync('grep', ['-rhoE', '\\b(WINNOW|NATS)_[A-Z_]+', 'src', 'processors'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect([...new Set(used.match(/.+/g))].filter((name) => !textOf('.env.example').includes(`${name}=`))).toEqual([]);
});
