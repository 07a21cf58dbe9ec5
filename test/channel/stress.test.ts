import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  breakOnExit,
  createBroadcast,
  createCell,
  createQueue,
  createRing,
  Queue,
  RingReader,
  RingWriter,
  waitAnyAsync,
} from '../../src/channel/index.js';
import { isMessage, messageOf } from './messages.js';
import { run, useThreads } from './threads.js';

const start = useThreads();
const [a, b, c, d] = [start(), start(), start(), start()];
afterEach(() => vi.unstubAllEnvs());

async function readAll(reader, longest) {
  let count = 0;
  for (let message = await reader.readAsync(); message; message = await reader.readAsync()) {
    expect(isMessage(count++, longest, message)).toBe(true);
  }
  return count;
}

describe('a ring', () => {
  it.each([
    ['passive', 2_000_000, 1 << 16, 40],
    ['active', 100_000, 1 << 16, 40],
    ['passive', 5000, 64, 100],
  ])('carries every message in order (%s, %d through %d bytes)', async (policy, count, capacity, longest) => {
    vi.stubEnv('WINNOW_WAIT', policy);
    const args = { ring: createRing({ capacity }), count, longest };
    const [read] = await Promise.all([run(a, 'readRing', args), run(b, 'writeRing', args)]);
    expect(read).toEqual({ count, wrong: 0 });
  });

  it('carries oversize messages to and from a thread that never blocks', async () => {
    const [count, longest] = [40, 100_000];
    const [inward, outward] = [createRing({ capacity: 4096 }), createRing({ capacity: 4096 })];
    const writer = new RingWriter(outward);
    const results = Promise.all([
      readAll(new RingReader(inward), longest),
      run(a, 'readRing', { ring: outward, longest }),
      run(b, 'writeRing', { ring: inward, count, longest }),
    ]);
    for (let n = 0; n < count; n++) await writer.writeAsync(messageOf(n, longest));
    writer.close();
    expect(await results).toEqual([count, { count, wrong: 0 }, undefined]);
  });
});

it('a broadcast gives every reader every message in order', async () => {
  const args = { ring: createBroadcast({ capacity: 1 << 16, readers: 3 }), count: 1_000_000, longest: 24 };
  const reads = Promise.all([a, b, c].map((thread, index) => run(thread, 'readRing', { ...args, index })));
  await run(d, 'writeRing', args);
  expect(await reads).toEqual(Array(3).fill({ count: args.count, wrong: 0 }));
});

it.each([
  [1_000_000, 1024],
  [2000, 1],
])('a queue hands out each of 2 x %d records once, in order, through %d slots', async (count, capacity) => {
  const tally = new Uint8Array(new SharedArrayBuffer(2 * count));
  const args = { queue: createQueue({ capacity, width: 3 }), count, tally };
  const wrong = Promise.all([a, b].map((thread) => run(thread, 'readQueue', args)));
  await Promise.all([c, d].map((thread, id) => run(thread, 'writeQueue', { ...args, id })));
  new Queue(args.queue).close();
  expect(await wrong).toEqual([0, 0]);
  expect(tally.findIndex((times) => times !== 1)).toBe(-1);
});

it('a cell is never read torn or stale', async () => {
  const args = { cell: createCell({ width: 8 }), count: 500_000 };
  const reads = Promise.all([a, b].map((thread) => run(thread, 'readCell', args)));
  await run(c, 'writeCell', args);
  expect(await reads).toEqual(Array(2).fill({ last: args.count / 3, wrong: 0 }));
});

it('a thousand immediate starts and stops neither hang nor lose what was accepted', async () => {
  for (let round = 0; round < 1000; round++) {
    const count = 50;
    const tally = new Uint8Array(new SharedArrayBuffer(count));
    const args = { queue: createQueue({ capacity: 2, width: 3 }), id: 0, count, tally };
    const ring = createRing({ capacity: 64 });
    const jobs = Promise.all([run(a, 'writeQueue', args), run(b, 'readQueue', args), run(c, 'readQueue', args)]);
    const written = run(d, 'writeRing', { ring, count: round % 3, longest: 40 });
    if (round % 2) new Queue(args.queue).close();
    expect(await readAll(new RingReader(ring), 40)).toBe(round % 3);
    new Queue(args.queue).close();
    const [[accepted]] = await Promise.all([jobs, written]);
    expect(tally.join('')).toBe('1'.repeat(accepted).padEnd(count, '0'));
  }
});

it('waiting on several misses no wake-up, blocking or not', async () => {
  const [replies, silent, ...rings] = Array.from({ length: 5 }, () => createRing({ capacity: 64 }));
  const writers = rings.map((ring) => new RingWriter(ring));
  const reader = new RingReader(replies);
  const conditions = [new RingReader(silent).readable, reader.readable];
  const echo = run(a, 'echoAny', { rings, replies });
  for (let n = 0; n < 2000; n++) {
    writers[n % 3].tryWrite(new Uint8Array(1));
    expect(await waitAnyAsync(conditions)).toBe(1);
    expect(reader.tryRead()[0]).toBe(n % 3);
  }
  writers[1].close();
  await echo;
});

describe('a dead peer', () => {
  function startWriter(args) {
    const worker = start();
    breakOnExit(worker, [args.ring]);
    worker.postMessage({ job: 'writeRing', args });
    return worker;
  }

  it.each([
    ['throw', /broken: thread \d+ failed: out of cheese/],
    ['exit', /broken: thread \d+ exited with code 3/],
  ])('is reported after what it wrote (%s)', async (then, error) => {
    const ring = createRing({ capacity: 1024 });
    startWriter({ ring, count: 2, longest: 9, then });
    const reader = new RingReader(ring);
    expect(await reader.readAsync()).toEqual(messageOf(0, 9));
    expect(await reader.readAsync()).toEqual(messageOf(1, 9));
    await expect(reader.readAsync()).rejects.toThrow(error);
  });

  it('wakes blocked and awaiting threads when killed in mid-stream', async () => {
    const ring = createBroadcast({ capacity: 256, readers: 2 });
    const victim = startWriter({ ring, count: Infinity, longest: 5000 });
    const blocked = run(start(), 'readRing', { ring, index: 1, longest: 5000 });
    const reader = new RingReader(ring);
    for (let n = 0; n < 5; n++) await reader.readAsync();
    await Promise.all([
      expect(blocked).rejects.toThrow(/broken: thread \d+ exited/),
      expect(async () => {
        while (await reader.readAsync());
      }).rejects.toMatchObject({ name: 'ChannelError', code: 'broken' }),
      victim.terminate(),
    ]);
  });

  it('wakes a writer that waits for room', async () => {
    const ring = createRing({ capacity: 64 });
    const victim = start();
    breakOnExit(victim, [ring]);
    const write = new RingWriter(ring).writeAsync(new Uint8Array(1000));
    await Promise.all([expect(write).rejects.toThrow(/exited/), victim.terminate()]);
  });
});
