import { allocate, BODY, checkInteger, checkWidth, End, LINE } from './channel.js';
import { type RecordHandle, RecordSource } from './record-source.js';

/*
 * Two copies and a version. The writer fills the copy that readers are not sent to, then raises the version, so a
 * read is whole if the version did not move during it. Copies are moved by Atomics, since a processor may reorder
 * plain loads past the second look at the version.
 */
const VERSION = BODY;
const COPIES = BODY + LINE;

export type CellHandle = RecordHandle<'cell'>;

/** A cell that holds the latest record of `width` numbers, for one writer and any number of readers. */
export function createCell({ width }: { width: number }): CellHandle {
  checkInteger('width', width, 1, 128);
  return { ...allocate('cell', COPIES - BODY + 4 * width), width };
}

function copyOf(version: number, words: number): number {
  return COPIES + (version & 1) * words;
}

export class CellWriter extends End {
  private readonly record: Float64Array;
  private readonly halves: Int32Array;
  private version = 0;

  constructor(handle: CellHandle) {
    super(handle, 'cell');
    this.claim();
    this.record = new Float64Array(handle.width);
    this.halves = new Int32Array(this.record.buffer);
  }

  /** Replaces the value. It never waits. */
  write(record: ArrayLike<number>): void {
    checkWidth(record, this.record.length);
    if (!this.isOpen) throw this.failure();
    this.record.set(record);
    // Version 0 means never written, so wrapping skips to the next even one.
    this.version = (this.version + 1) | 0 || 2;
    const copy = copyOf(this.version, this.halves.length);
    for (let i = 0; i < this.halves.length; i++) Atomics.store(this.words, copy + i, this.halves[i]);
    Atomics.store(this.words, VERSION, this.version);
    this.readers.wake();
  }
}

/** A read gives the latest value, if this reader has not had it yet. Otherwise the caller's array is left alone. */
export class CellReader extends RecordSource {
  private readonly record: Float64Array;
  private readonly halves: Int32Array;
  private seen = 0;

  constructor(handle: CellHandle) {
    super(handle, 'cell');
    this.record = new Float64Array(handle.width);
    this.halves = new Int32Array(this.record.buffer);
  }

  get done(): boolean {
    return this.isClosed && !this.hasRecord();
  }

  protected hasRecord(): boolean {
    return Atomics.load(this.words, VERSION) !== this.seen;
  }

  protected take(into: Float64Array): boolean {
    if (!this.hasRecord()) return false;
    do {
      this.seen = Atomics.load(this.words, VERSION);
      const copy = copyOf(this.seen, this.halves.length);
      for (let i = 0; i < this.halves.length; i++) this.halves[i] = Atomics.load(this.words, copy + i);
    } while (this.hasRecord());
    into.set(this.record);
    return true;
  }
}
