import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  breakChannel,
  CellReader,
  CellWriter,
  createBroadcast,
  createCell,
  createQueue,
  createRing,
  Queue,
  RingReader,
  RingWriter,
} from '../../src/channel/index.js';
import { openRing } from './threads.js';

afterEach(() => vi.unstubAllEnvs());

describe('a ring', () => {
  it('joins parts of any size by polling alone, however reads and writes interleave', () => {
    const messages = fc.array(fc.array(fc.uint8Array({ maxLength: 90, size: 'max' }), { maxLength: 4 }));
    fc.assert(
      fc.property(messages, fc.integer({ min: 32, max: 300 }), fc.array(fc.boolean()), (sent, capacity, turns) => {
        const { writer, reader } = openRing(capacity);
        const received = [];
        for (let step = 0, next = 0; !reader.done && step < 10_000; step++) {
          if (turns[step] ?? step % 2) {
            if (reader.tryNext()) received.push(Buffer.from(reader.bytes.subarray(reader.start, reader.end)));
          } else if (next === sent.length) writer.close();
          else if (writer.tryWrite([...sent[next]])) next++;
        }
        expect(received).toEqual(sent.map((parts) => Buffer.concat(parts)));
      }),
    );
  });

  it('keeps a message in place until it is released', () => {
    const { ring, writer, reader } = openRing(64);
    const full = (byte) => new Uint8Array(24).fill(byte);
    expect([1, 2, 3].map((byte) => writer.tryWrite(full(byte)))).toEqual([true, true, false]);
    const view = reader.tryRead();
    expect(view.buffer).toBe(ring.words.buffer);
    expect([writer.writable.ready(), writer.tryWrite(full(3)), view]).toEqual([false, false, full(1)]);
    reader.release();
    expect([writer.writable.ready(), writer.tryWrite(full(3))]).toEqual([true, true]);
  });

  it('goes on after its positions pass 2^32', () => {
    const { writer, reader } = openRing(1 << 17);
    const message = Buffer.alloc(60_001);
    let n = 0;
    for (; n < 75_000; n++) {
      message[60_000] = n;
      writer.tryWrite(message);
      if (reader.tryRead()?.[60_000] !== n % 256) break;
      reader.release();
    }
    expect(n).toBe(75_000);
  });

  it('never mixes two oversize messages, nor passes off part of one', () => {
    const { writer, reader } = openRing(64);
    expect(writer.tryWrite(new Uint8Array(500))).toBe(false);
    expect(() => writer.tryWrite(new Uint8Array(500))).toThrow(/partly written/);
    writer.close();
    expect(() => reader.read()).toThrow(/cut short/);
  });

  it('refuses a call that would overtake one that is waiting', async () => {
    const { writer, reader } = openRing(64);
    const read = reader.readAsync();
    const write = writer.writeAsync(new Uint8Array(500));
    expect(() => reader.tryRead()).toThrow(/still waiting/);
    expect(() => writer.tryWrite(new Uint8Array(1))).toThrow(/still waiting/);
    await write;
    expect(await read).toHaveLength(500);
  });

  it('ends normally if it was closed before it was broken', () => {
    const { ring, writer, reader } = openRing(64);
    writer.write(Uint8Array.of(7));
    writer.close();
    expect(() => writer.write(Uint8Array.of(8))).toThrow('the channel is closed');
    breakChannel(ring, 'gone');
    expect([reader.done, reader.read()[0], reader.read(), reader.done]).toEqual([false, 7, undefined, true]);
  });
});

it('a queue is bounded, and drains before it reports the first reason it broke', async () => {
  const handle = createQueue({ capacity: 1, width: 2 });
  const queue = new Queue(handle);
  const record = new Float64Array(2);
  expect([queue.tryRead(record), queue.tryWrite([1, 2]), queue.tryWrite([3, 4])]).toEqual([false, true, false]);
  const write = queue.writeAsync([2 ** 53 - 1, -0.5]);
  expect([await queue.readAsync(record), ...record]).toEqual([true, 1, 2]);
  await write;
  breakChannel(handle, 'première');
  breakChannel(handle, 'second');
  expect(() => queue.tryWrite([5, 6])).toThrow('broken: première');
  expect([queue.read(record), ...record]).toEqual([true, 2 ** 53 - 1, -0.5]);
  expect(() => queue.read(record)).toThrow('broken: première');
});

it('a cell gives each reader the latest value once', async () => {
  const cell = createCell({ width: 1 });
  const [writer, reader] = [new CellWriter(cell), new CellReader(cell)];
  const value = new Float64Array(1);
  const read = reader.readAsync(value);
  writer.write([1]);
  writer.write([2]);
  expect([await read, reader.tryRead(value), value[0]]).toEqual([true, false, 2]);
  writer.close();
  expect([reader.read(value), new CellReader(cell).read(value)]).toEqual([false, true]);
});

it.each([
  [() => createRing({ capacity: 1.5 }), /capacity must be a whole number from 32/],
  [() => createQueue({ capacity: 4 }), /width must be .* not undefined/],
  [() => new RingReader(createBroadcast({ capacity: 64, readers: 2 }), 2), /reader must be .* 0 to 1, not 2/],
  [() => new RingReader(createCell({ width: 1 })), /handle of a ring, not cell/],
  [() => new RingReader(openRing(64).ring), /reader 0 of this channel is already open/],
  [() => new RingWriter(openRing(64).ring), /writer of this channel is already open/],
  [() => openRing(64).writer.write('text'), /must be a Uint8Array/],
  [() => openRing(64).writer.write([1, 2]), /must be a Uint8Array/],
  [() => new Queue(createQueue({ capacity: 4, width: 2 })).write([1]), /holds 2 numbers, not 1/],
  [() => vi.stubEnv('WINNOW_WAIT', 'busy') && openRing(64), /WINNOW_WAIT must be passive or active, not "busy"/],
])('misuse %# gets a clear error', (misuse, error) => {
  expect(misuse).toThrow(error);
});
