// Fresh memory for each chunk costs more than scanning it: page faults, cold caches, and a full collection for every
// 64 MB. So memory is lent, and used again while it is still warm.
import { copyInto } from '../channel/copy.js';
import { Block } from './byte-writer.js';

/** Sizes are powers of two. Smaller memory is cheap to allocate, and larger is too much to keep. */
const SMALLEST_BITS = 12;
const LARGEST_BITS = 24;
const MOST_SPARE_BYTES = 64 * 1024 * 1024;

/** This thread's unused memory, by its size's bits. */
const spare: ArrayBuffer[][] = Array.from({ length: LARGEST_BITS + 1 }, () => []);
let spareBytes = 0;

const bitsFor = (size: number): number => 32 - Math.clz32(size - 1);

/** The memory of one piece of work. It starts on an 8-byte boundary. */
export class Loan {
  private taken: ArrayBuffer[] = [];
  private endings: (() => void)[] = [];

  /** @param isReturned false for memory that may be needed for any length of time, and is left to the collector */
  constructor(readonly isReturned = true) {}

  /** Whether memory of this size is used again. */
  covers(size: number): boolean {
    return this.isReturned && size >= 2 ** SMALLEST_BITS && size <= 2 ** LARGEST_BITS;
  }

  atEnd(ending: () => void): void {
    if (this.isReturned) this.endings.push(ending);
  }

  take(size: number): Buffer {
    if (!this.covers(size)) return Buffer.allocUnsafeSlow(size);
    const bits = bitsFor(size);
    const used = spare[bits].pop();
    if (used !== undefined) spareBytes -= used.byteLength;
    const memory = used ?? (Buffer.allocUnsafeSlow(2 ** bits).buffer as ArrayBuffer);
    this.taken.push(memory);
    return Buffer.from(memory, 0, size);
  }

  copy(bytes: Uint8Array): Buffer {
    const copy = this.take(bytes.length);
    copyInto(copy, bytes);
    return copy;
  }

  join(parts: readonly Uint8Array[]): Buffer {
    const whole = this.take(parts.reduce((sum, part) => sum + part.length, 0));
    let at = 0;
    for (const part of parts) {
      copyInto(whole, part, at);
      at += part.length;
    }
    return whole;
  }

  /** A block for events to be views of. One that is read after the loan has ended throws, and never misreads. */
  block(bytes: Uint8Array): Block {
    const block = new Block(bytes);
    this.atEnd(() => block.expire());
    return block;
  }

  /** The loan can then be used again. */
  end(): void {
    for (const ending of this.endings) ending();
    for (const memory of this.taken) {
      if (spareBytes + memory.byteLength > MOST_SPARE_BYTES) continue;
      spare[bitsFor(memory.byteLength)].push(memory);
      spareBytes += memory.byteLength;
    }
    this.taken = [];
    this.endings = [];
  }
}

export const FOR_GOOD: Loan = new Loan(false);

// V8 takes fields for constant until one changes, and then discards the code that it has optimised by then.
Block.of('').expire();
