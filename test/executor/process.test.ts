// What only a real process shows: signals, pipes and idle input, under each executor.
import { openSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pause } from 'winnow-events';
import { jsonLines, scratch, start, until } from '../support/command.js';

const EXECUTORS = {
  sequential: ['-j', '1'],
  pool: ['-j', '2'],
  threaded: ['--executor', 'threaded', '-j', '2'],
};
const env = { WINNOW_SCHEDULE: 'static' };
const BLOCK = jsonLines(Array.from({ length: 2000 }, (_, n) => ({ n, text: 'x'.repeat(200) })));

/** Keeps the child's input full, and counts what it has taken. */
function flood({ stdin }) {
  const sent = { bytes: 0 };
  const next = (error) => {
    if (error) return;
    sent.bytes += BLOCK.length;
    stdin.write(BLOCK, next);
  };
  next();
  return sent;
}

describe.each(Object.entries(EXECUTORS))('%s', (_name, flags) => {
  test.each(['SIGINT', 'SIGTERM'])('prints as input goes idle, and on %s flushes and dies of it', async (signal) => {
    const run = start([...flags, 'json | $a; $a | select n | print; $a | sum n | select count | print TOTAL'], { env });
    for (const n of [1, 2, 3]) {
      run.child.stdin.write(`{"n":${n}}\n`);
      await until(() => run.stdout.includes(`${n}\n`));
    }
    run.child.kill(signal);
    const result = await run.done;
    const totals = [...result.stdout.matchAll(/TOTAL(\d+)/g)].map((match) => Number(match[1]));
    expect([result.signal, result.stderr, totals.reduce((a, b) => a + b)]).toEqual([signal, '', 6]);
  });

  test('on a signal, delivers all the input that it has taken', async () => {
    const slow = 'js "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, e.n % 200 ? 0 : 20)"';
    const run = start([...flags, `json | ${slow} | select n | print`], { env });
    const sent = flood(run.child);
    await until(() => sent.bytes > 2e6);
    const taken = sent.bytes - BLOCK.length;
    run.child.kill('SIGTERM');
    const { events } = await run.done;
    // Up to a block may still have been in the pipe.
    expect(events.length).toBeGreaterThanOrEqual((taken / BLOCK.length - 1) * 2000);
  });

  test('ends quietly when its reader goes away', async () => {
    const run = start([...flags, 'json | select n | print'], { env });
    flood(run.child);
    await until(() => run.stdout !== '');
    run.child.stdout.destroy();
    expect(await run.done).toMatchObject({ code: 0, stderr: '' });
  });

  test('stops reading after head', async () => {
    const run = start([...flags, 'json | select n | head -n 2'], { env });
    flood(run.child);
    expect(await run.done).toMatchObject({ code: 0, stderr: '', stdout: expect.stringMatching(/^(\d+\n){2,4}$/) });
  });

  test('stops reading while its reader stalls, and a second signal ends it at once', async () => {
    const run = start([...flags, 'json | match "n >= `0`" | print'], { env });
    const sent = flood(run.child);
    await until(() => run.stdout !== '');
    run.child.stdout.pause();
    for (let before = -1; before !== sent.bytes; await pause(400)) before = sent.bytes;
    expect(sent.bytes).toBeLessThan(30e6);
    const exit = new Promise((resolve) => run.child.on('exit', (_code, signal) => resolve(signal)));
    run.child.kill('SIGINT');
    run.child.kill('SIGTERM');
    expect(await exit).toMatch(/^SIG(TERM|INT)$/);
  });

  test('a second signal ends it while a stage is busy flushing', async () => {
    const workflow = 'json | $a; $a | print; $a | sum n | js "console.error(`busy`); for (;;);" | null';
    const run = start([...flags, workflow], { env });
    run.child.stdin.write('{"n":1}\n');
    await until(() => run.stdout !== '');
    run.child.kill('SIGTERM');
    await until(() => run.stderr.includes('busy'));
    run.child.kill('SIGTERM');
    expect((await run.done).signal).toBe('SIGTERM');
  });

  test.skipIf(process.platform !== 'linux').each(['print', 'print -f /dev/full'])(
    '%s fails plainly when the disk is full',
    async (sink) => {
      const run = start([...flags, `json | ${sink}`], { env, stdio: ['pipe', openSync('/dev/full', 'w'), 'pipe'] });
      flood(run.child);
      expect(await run.done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^winnow: .*no space left on device\n$/),
      });
    },
  );

  test('reads each line of a file once, and names the line of a bad one', async () => {
    const cwd = scratch({ input: `${BLOCK}{"n":\n${BLOCK}` });
    const stdio = [openSync(`${cwd}/input`), 'pipe', 'pipe'];
    const result = await start([...flags, 'json | select n | print'], { env, stdio }).done;
    expect([result.code, result.stderr]).toEqual([3, expect.stringContaining('stdin:2001: json: not valid JSON')]);
    expect(result.events.sort((a, b) => a - b)).toEqual(Array.from({ length: 4000 }, (_, i) => i >> 1));
  });
});

test.skipIf(process.platform !== 'linux')('WINNOW_PIN keeps each thread on one core', async () => {
  const run = start(['-j', '2', 'json | print'], { env: { ...env, WINNOW_PIN: '1' } });
  run.child.stdin.write('1\n');
  await until(() => run.stdout !== '');
  expect(readFileSync(`/proc/${run.child.pid}/status`, 'utf8')).toMatch(/Cpus_allowed_list:\s+\d+\n/);
});

test.each([
  [{ EVENTWINNOWER_THREADS: '3' }, [], 'threaded: 3'],
  [{ WINNOW_THREADS: '3', EVENTWINNOWER_THREADPOOL: 'true' }, [], 'pool: 3'],
  [{ WINNOW_THREADS: '3' }, ['-j', '1'], 'sequential'],
])('%j with %j gives %s', async (variables, flags, heading) => {
  const { stdout } = await start([...flags, '--explain', 'json | select a | uniq @ | select b'], { env: variables })
    .done;
  expect(stdout).toMatch(new RegExp(`^${heading}`));
  if (heading.startsWith('pool')) expect(stdout.match(/all threads.*/g)).toEqual([expect.stringContaining('select a')]);
});
