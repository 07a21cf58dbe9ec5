// A worker reads and scans a file's chunks in memory that the main thread can see, so none is ever copied across.
// Only the rooms that are used take real memory.
import { createQueue, Queue, type QueueHandle, waitAny } from '../../channel/index.js';
import type { Loan } from '../../event/loan.js';
import { aligned, PADDING, sharedMemory } from '../../formats/wasm.js';

/** One worker's rooms. */
export interface RoomsHandle {
  readonly memory: WebAssembly.Memory;
  readonly count: number;
  readonly roomBytes: number;
  /** The rooms that the main thread has finished with. */
  readonly returns: QueueHandle;
}

/** A scanner takes address 0 for failure. */
const FIRST_ROOM = 64;
const MOST_BYTES = 2 ** 30;

export function createRooms(wanted: number, bytes: number): RoomsHandle {
  const roomBytes = aligned(bytes + PADDING);
  const count = Math.min(wanted, Math.floor(MOST_BYTES / roomBytes));
  const returns = createQueue({ capacity: wanted, width: 1 });
  return { memory: sharedMemory(FIRST_ROOM + count * roomBytes), count, roomBytes, returns };
}

abstract class Rooms {
  protected readonly returns: Queue;
  private readonly buffer: ArrayBufferLike;

  constructor(protected readonly handle: RoomsHandle) {
    this.returns = new Queue(handle.returns);
    this.buffer = handle.memory.buffer;
  }

  bytesIn(room: number, length: number): Buffer {
    return Buffer.from(this.buffer, FIRST_ROOM + room * this.handle.roomBytes, length);
  }
}

/** The worker's side. */
export class OwnRooms extends Rooms {
  /** The last was used last, and is the likeliest to be in the processor's cache. */
  private readonly free = Array.from({ length: this.handle.count }, (_, room) => room);
  private readonly returned = new Float64Array(1);

  take(length: number): number | undefined {
    this.collect();
    return length + PADDING <= this.handle.roomBytes ? this.free.pop() : undefined;
  }

  release(room: number): void {
    this.free.push(room);
  }

  /** Waits until the main thread has fewer than `count` rooms, or the time is up. Returns the time that is left. */
  waitForFewer(count: number, timeoutMs: number): number {
    const deadline = performance.now() + timeoutMs;
    let left = timeoutMs;
    for (this.collect(); left > 0 && this.handle.count - this.free.length >= count; this.collect()) {
      waitAny([this.returns.readable], { timeout: left });
      left = deadline - performance.now();
    }
    return left;
  }

  private collect(): void {
    while (this.returns.tryRead(this.returned)) this.release(this.returned[0]);
  }
}

/** The main thread's side. */
export class LentRooms extends Rooms {
  /** The room goes back when the loan ends, or at once if it never will. */
  borrow(room: number, length: number, loan: Loan): Buffer {
    const bytes = this.bytesIn(room, length);
    const giveBack = (): void => this.returns.write([room]);
    if (loan.isReturned) {
      loan.atEnd(giveBack);
      return bytes;
    }
    const copy = loan.copy(bytes);
    giveBack();
    return copy;
  }
}
