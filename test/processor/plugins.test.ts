import { expect, test } from 'vitest';
import { jsonLines, ROOT, scratch, start, until } from '../support/command.js';

const run = (args, options) => start(args, { stdin: '', ...options }).done;
const MANY = jsonLines(Array.from({ length: 400 }, (_, n) => ({ n, user: 'é'.repeat(n % 7) })));
const ON_THE_POOL = { WINNOW_SCHEDULE: 'static', WINNOW_CHUNK_BYTES: '500' };

test('--new-plugin writes a processor that has help, validation and the pool', async () => {
  const cwd = scratch();
  expect((await run(['--new-plugin', 'width'], { cwd })).code).toBe(0);
  expect((await run(['--new-plugin', 'width'], { cwd })).stderr).toContain('already exists');
  const env = { ...ON_THE_POOL, WINNOW_PLUGINS: 'width.ts' };
  expect((await run(['-H', 'width'], { cwd, env })).stdout).toContain('Usage: width [FLAGS] PATH');
  expect(await run('json | width user --lable x', { cwd, env })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--label'),
  });
  const { events } = await run(['-j', '2', 'json | width user | select width'], { cwd, env, stdin: MANY });
  expect(events).toEqual(Array.from({ length: 400 }, (_, n) => n % 7));
});

test('a JavaScript package can export functions, and gets the running copy of winnow', async () => {
  const files = {
    'node_modules/winnow-events/index.js': 'throw new Error("the wrong copy")',
    'node_modules/extras/package.json': '{"type":"module","exports":"./main.js"}',
    'node_modules/extras/main.js': 'export * from "./double.js"',
    'node_modules/extras/double.js': `import { defineFunction } from 'winnow-events';
      export const functions = [defineFunction({ name: 'double', parameters: ['number'], call: (n) => 2 * n })];`,
  };
  expect(await run(['--plugin', 'extras', 'emit 4 | select double(@)'], { files })).toMatchObject({
    stdout: '8\n',
    stderr: '',
  });
});

test.each([
  ['missing.ts', '', 'no such file or package'],
  ['p.ts', 'export default {', 'p.ts'],
  ['p.ts', 'export const x = 1', 'exports no processor'],
  ['p.js', 'module.exports = { names: ["p"], kind: "pure", create() {} }', '`kind` must be one of'],
  [
    'p.js',
    'module.exports = { names: ["p"], kind: "stateless", create: () => ({ process() {}, end() {} }) }',
    'stateful',
  ],
])('a bad plugin is a usage error: %s %s', async (name, text, words) => {
  const { code, stderr } = await run(['--plugin', name, 'json | p'], { files: { 'p.ts': text, 'p.js': text } });
  expect([code, stderr]).toEqual([2, expect.stringContaining(words)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

const TROUBLE = `import { isMainThread } from 'node:worker_threads';
  export default { names: ['trouble'], kind: 'stateless', create: () => ({
    open() { if (!isMainThread && process.env.HOW === 'throw') throw new Error('no good') },
    process(event, emit) { if (!isMainThread) process.exit(7); emit(event) },
  }) };`;

test.each([
  ['pool', 'exit', 'a worker thread stopped: it exited with code 7'],
  ['pool', 'throw', 'a worker thread stopped: no good'],
  ['threaded', 'exit', 'a worker thread stopped: it exited with code 7'],
  ['threaded', 'throw', 'trouble: no good'],
])('a %s worker that does %s fails the run', async (executor, HOW, message) => {
  const args = ['--plugin', 'p.mjs', '--executor', executor, '-j', '2', 'json | trouble'];
  const result = await run(args, { files: { 'p.mjs': TROUBLE }, env: { ...ON_THE_POOL, HOW }, stdin: MANY });
  expect([result.code, result.stderr]).toEqual([1, `winnow: ${message}\n`]);
});

test.each([
  [
    'setTimeout(() => { throw new Error("late") }, 1); return new Promise((resolve) => setTimeout(resolve, 200))',
    'late',
  ],
  ['return new Promise(() => {})', 'can never happen'],
])('a stage that misbehaves outside its handlers fails the run: %s', async (body, words) => {
  const files = {
    'p.mjs': `export default { names: ['p'], kind: 'stateful', create: () => ({ process() {}, end() { ${body} } }) }`,
  };
  expect(await run(['--plugin', 'p.mjs', 'json | p'], { files })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(words),
  });
});

const TRACE = `const say = (name) => (subject) => console.error(name, subject?.tag ?? subject?.name ?? subject?.path ?? '');
  const all = (...names) => Object.fromEntries(names.map((name) => [name, say(name)]));
  export const everywhere = all('beforeRun', 'afterRun', 'onRunError', 'afterStage', 'onStageError', 'beforeFile', 'afterFile');
  export const limited = { only: ['in', 'mine'], ...all('beforeStage', 'onReject') };`;

async function trace(workflow, stdin) {
  const { stderr } = await run(['--plugin', 'trace.mjs', workflow], { files: { 'trace.mjs': TRACE }, stdin });
  return stderr.split('\n').flatMap((line) => (/^[a-z]+[A-Z]/.test(line) ? line.trim() : []));
}

test('hooks run around the run, each stage and each file', async () => {
  expect(await trace('json | head --tag mine | print -f out', '1\n{\n')).toEqual([
    'beforeRun',
    'beforeStage json',
    'beforeStage mine',
    'beforeFile out',
    'onReject json',
    'afterFile out',
    'afterStage print',
    'afterStage mine',
    'afterStage json',
    'afterRun',
  ]);
});

test('each stage gets exactly one of after and error', async () => {
  const calls = await trace('json | print -f no/such/folder', '1\n');
  expect(calls.slice(-3)).toEqual(['onStageError print', 'afterStage json', 'onRunError']);
});

test('the example hooks time a run, and wait for a debugger', async () => {
  const cwd = `${ROOT}/workflows/hooks`;
  expect((await run(['--plugin', 'timing.ts', 'emit 1 2'], { cwd })).stderr).toMatch(
    /"emit 1 2": 0 in, 2 out\nrun: \d+ ms\n$/,
  );
  const waiting = start(['--plugin', 'debug-on-error.ts', 'json'], { cwd, stdin: 'oops\n', env: { DEBUG_PORT: '0' } });
  await until(() => waiting.stderr.includes('Debugger listening on ws://127.0.0.1:'));
  expect(waiting.child.exitCode).toBe(null);
});
