import { spawnSync } from 'node:child_process';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createRing, RingReader, waitAny, waitAnyAsync } from '../../src/channel/index.js';
import { bundle, openRing } from './threads.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe.each([
  ['wait', waitAny],
  ['waitAsync', waitAnyAsync],
])('waiting by %s', (primitive, wait) => {
  it.each(['passive', 'active'])('times out, sleeping only if passive (%s)', async (policy) => {
    vi.stubEnv('WINNOW_WAIT', policy);
    const sleep = vi.spyOn(Atomics, primitive);
    const [first, second] = [openRing(64), openRing(64)];
    const conditions = [first.reader.readable, second.reader.readable];
    expect(await wait(conditions, { timeout: 0 })).toBe(-1);
    expect(await wait(conditions, { timeout: 100 })).toBe(-1);
    expect(sleep.mock.calls.length > 0).toBe(policy === 'passive');
    expect(sleep.mock.calls.length).toBeLessThan(5);
    second.writer.close();
    expect(await wait(conditions)).toBe(1);
  });
});

it('notifies only when someone sleeps', async () => {
  const notify = vi.spyOn(Atomics, 'notify');
  const { writer, reader } = openRing(1024);
  const read = reader.readAsync();
  for (let n = 0; n < 10; n++) writer.write(Uint8Array.of(n));
  await read;
  while (reader.tryNext());
  expect(notify).toHaveBeenCalledTimes(1);
});

it('does not pile up abandoned waits, and still wakes after them', async () => {
  const waitAsync = vi.spyOn(Atomics, 'waitAsync');
  const { writer, reader } = openRing(64);
  for (let n = 0; n < 100; n++) {
    const abort = new AbortController();
    const read = reader.readAsync({ signal: abort.signal });
    abort.abort(new Error('enough'));
    await expect(read).rejects.toThrow('enough');
  }
  expect(waitAsync).toHaveBeenCalledTimes(1);
  const read = reader.readAsync();
  writer.write(Uint8Array.of(7));
  expect(await read).toEqual(Uint8Array.of(7));
});

it('refuses a wait that nothing could end', () => {
  const foreign = createRing({ capacity: 64 });
  const conditions = [openRing(64).reader, new RingReader({ ...foreign, hub: { ...foreign.hub, id: 2 } })];
  expect(() => waitAny(conditions.map((reader) => reader.readable))).toThrow(/all made on one thread/);
  expect(() => waitAny([])).toThrow(/at least one/);
});

it('keeps the process alive while awaited, and neither it nor the memory once abandoned', () => {
  const input = `${bundle('../../src/channel/index.ts', 'channel')}
    async function main() {
      const ring = channel.createRing({ capacity: 64 });
      const idle = channel.createRing({ capacity: 64 });
      const [reader, loser] = [new channel.RingReader(ring), new channel.RingReader(idle)];
      setTimeout(() => new channel.RingWriter(ring).write(Uint8Array.of(7)), 50).unref();
      console.log(await channel.waitAnyAsync([loser.readable, reader.readable]));
      console.log(await loser.readAsync({ signal: AbortSignal.timeout(10) }).catch((error) => error.name));
      return new WeakRef(idle.words.buffer);
    }
    main().then((memory) => setTimeout(() => { gc(); console.log(memory.deref() ? 'kept' : 'freed'); }, 10));`;
  const env = { WINNOW_WAIT: 'passive' };
  const result = spawnSync(process.execPath, ['--expose-gc'], { input, env, encoding: 'utf8', timeout: 30_000 });
  expect(result).toMatchObject({ status: 0, stderr: '', stdout: '1\nTimeoutError\nfreed\n' });
});
