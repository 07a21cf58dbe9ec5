import { spawn } from 'node:child_process';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { catalogue } from '../../src/catalogue.generated.js';
import { command } from '../../src/cli/command.js';
import { decode } from '../../src/formats/decode.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/winnow.js');

export const jsonLines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
export const parseLines = (text) => (text.match(/.+/g) ?? []).map((line) => JSON.parse(line));

/** A folder holding these files, removed when the test ends. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'winnow-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function resultOf(code, stdout, stderr, cwd) {
  return {
    code,
    stdout,
    stderr,
    cwd,
    get events() {
      return parseLines(stdout);
    },
    file: (name) => readFileSync(join(cwd, name), 'utf8'),
  };
}

/**
 * Runs the command inside the test's process, which is quick. It changes the working folder, so never run two at once.
 * `stdin` is text, bytes, an array of events or an async iterable of bytes. `processors` are added to the built-ins.
 */
export async function winnow(
  args,
  { stdin = '', stdinFile, env = {}, files, cwd, processors = [], onInterrupt = () => {}, write } = {},
) {
  const folder = cwd ?? (files ? scratch(files) : ROOT);
  const input = Array.isArray(stdin) ? jsonLines(stdin) : stdin;
  const stream = input[Symbol.asyncIterator] ? input : Readable.from([Buffer.from(input)]);
  const added = processors.map((processor) => ({
    names: processor.names,
    family: 'test',
    load: async () => ({ default: processor }),
  }));
  const fd = stdinFile && openSync(stdinFile);
  const written = [];
  let stderr = '';
  process.chdir(folder);
  try {
    const code = await command([args].flat(), {
      catalogue: [...catalogue, ...added],
      workerUrl: new URL('../../dist/worker.cjs', import.meta.url),
      env: { ...process.env, ...env },
      stdin: (options, context) => decode(fd ? { name: 'stdin', fd } : { name: 'stdin', stream }, options, context),
      stdout: { write: write ?? (async (bytes) => void written.push(Buffer.from(bytes))) },
      stderr: (text) => {
        stderr += text;
      },
      onInterrupt,
      onStrayError: () => {},
    });
    return resultOf(code, Buffer.concat(written).toString(), stderr, folder);
  } finally {
    process.chdir(ROOT);
    if (fd) closeSync(fd);
  }
}

/**
 * Starts bin/winnow.js as a process, which is killed if it outlives the test. Without `stdin` its input stays open.
 * `stdout` and `stderr` grow as it runs; `done` resolves when it has ended.
 */
export function start(args, { stdin, env = {}, files, cwd, stdio } = {}) {
  const folder = cwd ?? (files ? scratch(files) : ROOT);
  const child = spawn(process.execPath, [BIN, ...[args].flat()], {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio,
  });
  const running = { child, stdout: '', stderr: '', cwd: folder };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      running[name] += text;
    });
  }
  child.stdin?.on('error', () => {});
  if (stdin !== undefined) child.stdin.end(Array.isArray(stdin) ? jsonLines(stdin) : stdin);
  running.done = new Promise((resolve) =>
    child.on('close', (code, signal) =>
      resolve(Object.assign(resultOf(code, running.stdout, running.stderr, folder), { signal })),
    ),
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  return running;
}

/** Waits until `condition` gives something true, and returns that. */
export async function until(condition, timeoutMs = 30_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; ) {
    const result = await condition();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  throw new Error(`still false after ${timeoutMs} ms: ${condition}`);
}
