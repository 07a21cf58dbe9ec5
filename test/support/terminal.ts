// A real pseudo-terminal, through util-linux's `script`.
import { spawn, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { onTestFinished } from 'vitest';
import { BIN, scratch, until } from './command.js';

export const isInstalled = (program) => spawnSync(program, ['--version']).status === 0;
export const hasTerminal = process.platform === 'linux' && isInstalled('script');

/** The lines that a terminal of this width shows after `raw`. It knows line ends, wrapping and erasing. */
function screenAfter(raw, columns) {
  const lines = [[]];
  let column = 0;
  raw.split('\x1b[K').forEach((part, i) => {
    if (i > 0) lines.at(-1).splice(column);
    for (const character of stripVTControlCharacters(part)) {
      if (character === '\r') column = 0;
      else if (character === '\n') lines.push([]);
      else {
        if (column === columns) {
          lines.push([]);
          column = 0;
        }
        lines.at(-1)[column++] = character;
      }
    }
  });
  return lines.map((cells) => Array.from(cells, (cell) => cell ?? ' ').join(''));
}

/** Runs a shell command in a terminal, with `winnow` on its PATH. `raw` grows with all that the terminal is sent. */
export function inTerminal(command, { cwd = scratch(), env = {}, columns = 100 } = {}) {
  const bin = scratch();
  symlinkSync(BIN, join(bin, 'winnow'));
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(':');
  const child = spawn('script', ['-qefc', `stty cols ${columns} rows 50; ${command}`, '/dev/null'], {
    cwd,
    env: { ...process.env, PATH, HOME: cwd, SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: undefined, ...env },
  });
  const terminal = {
    raw: '',
    type: (keys) => child.stdin.write(keys),
    screen: () => screenAfter(terminal.raw, columns),
    /** Waits until the line that the cursor is on matches, and gives that line. */
    shows: (pattern) => until(() => terminal.screen().at(-1).match(pattern)?.input),
    done: new Promise((resolve) => child.on('close', resolve)),
  };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    terminal.raw += text;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return terminal;
}
