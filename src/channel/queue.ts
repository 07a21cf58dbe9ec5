import { allocate, BODY, checkInteger, checkWidth, LINE, powerOfTwoFrom } from './channel.js';
import { type RecordHandle, RecordSource } from './record-source.js';
import { type Condition, type WaitOptions, waitAny, waitAnyAsync } from './wait.js';

/*
 * Dmitry Vyukov's bounded queue: a thread claims a position by compare-and-swap, and each slot's turn says which
 * position may use it next. Positions go up in twos. The tail's low bit seals the queue, so that a write either
 * lands before the close or is refused; a turn's low bit says that the slot is filled.
 */
const HEAD = BODY;
const TAIL = BODY + LINE;
const TURNS = BODY + 2 * LINE;
const STEP = 2;
const SEALED = 1;
const FILLED = 1;

export interface QueueHandle extends RecordHandle<'queue'> {
  /** Records. */
  readonly capacity: number;
}

/** A queue of records of `width` numbers, each read once. `capacity` is rounded up to a power of two. */
export function createQueue({ capacity, width }: { capacity: number; width: number }): QueueHandle {
  const slots = powerOfTwoFrom(checkInteger('capacity', capacity, 1, 2 ** 20));
  checkInteger('width', width, 1, 128);
  const handle = allocate('queue', TURNS - BODY + 2 * slots * (1 + width));
  for (let slot = 0; slot < slots; slot++) handle.words[TURNS + slot] = slot * STEP;
  return { ...handle, capacity: slots, width };
}

/** Both ends of a queue. Any number of threads may open it. */
export class Queue extends RecordSource {
  readonly writable: Condition;
  private readonly room: readonly [Condition];
  private readonly records: Float64Array;
  private readonly capacity: number;

  constructor(handle: QueueHandle) {
    super(handle, 'queue');
    this.capacity = handle.capacity;
    this.records = new Float64Array(handle.words.buffer, 4 * TURNS + 8 * handle.capacity);
    this.room = this.when(this.writers, () => this.lead(Atomics.load(this.words, TAIL)) >= 0 || !this.isOpen);
    this.writable = this.room[0];
  }

  get done(): boolean {
    return Atomics.load(this.words, TAIL) === (Atomics.load(this.words, HEAD) | SEALED);
  }

  override close(): void {
    Atomics.or(this.words, TAIL, SEALED);
    super.close();
  }

  /** Copies the record in, or returns false if the queue is full. */
  tryWrite(record: ArrayLike<number>): boolean {
    checkWidth(record, this.width);
    for (;;) {
      const tail = Atomics.load(this.words, TAIL);
      if (tail & SEALED || this.isBroken) throw this.failure();
      const lead = this.lead(tail);
      if (lead < 0) return false;
      if (lead > 0 || Atomics.compareExchange(this.words, TAIL, tail, tail + STEP) !== tail) continue;
      const slot = this.slotOf(tail);
      for (let i = 0; i < this.width; i++) this.records[slot * this.width + i] = record[i];
      Atomics.store(this.words, TURNS + slot, tail | FILLED);
      this.readers.wake();
      return true;
    }
  }

  write(record: ArrayLike<number>): void {
    while (!this.tryWrite(record)) waitAny(this.room);
  }

  async writeAsync(record: ArrayLike<number>, options?: Pick<WaitOptions, 'signal'>): Promise<void> {
    while (!this.tryWrite(record)) await waitAnyAsync(this.room, { signal: options?.signal });
  }

  protected hasRecord(): boolean {
    return this.lead(Atomics.load(this.words, HEAD)) >= FILLED;
  }

  protected take(into: Float64Array): boolean {
    for (;;) {
      const head = Atomics.load(this.words, HEAD);
      const lead = this.lead(head);
      if (lead < FILLED) return false;
      if (lead > FILLED || Atomics.compareExchange(this.words, HEAD, head, head + STEP) !== head) continue;
      const slot = this.slotOf(head);
      for (let i = 0; i < this.width; i++) into[i] = this.records[slot * this.width + i];
      Atomics.store(this.words, TURNS + slot, head + this.capacity * STEP);
      this.writers.wake();
      // Other readers may be asleep on a sealed queue that this read has just emptied.
      if (this.done) this.readers.wake();
      return true;
    }
  }

  private slotOf(position: number): number {
    return (position >> 1) & (this.capacity - 1);
  }

  /** How far the slot's turn is past this position: below 0 in use from the last lap, 0 free, 1 filled. */
  private lead(position: number): number {
    return (Atomics.load(this.words, TURNS + this.slotOf(position)) - position) | 0;
  }
}
