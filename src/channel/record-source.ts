import { type ChannelHandle, checkWidth, End } from './channel.js';
import { type Condition, type WaitOptions, waitAny, waitAnyAsync } from './wait.js';

export interface RecordHandle<Kind extends string> extends ChannelHandle<Kind> {
  /** Numbers in a record. */
  readonly width: number;
}

/** The reading side of a channel of fixed-size records, which are copied into an array of the caller's. */
export abstract class RecordSource extends End {
  readonly readable: Condition;
  protected readonly width: number;
  private readonly arrival: readonly [Condition];

  constructor(handle: RecordHandle<string>, kind: string) {
    super(handle, kind);
    this.width = handle.width;
    this.arrival = this.when(this.readers, () => this.hasRecord() || this.done || this.isBroken);
    this.readable = this.arrival[0];
  }

  /** Whether the channel is closed and nothing is left to read. */
  abstract get done(): boolean;

  protected abstract hasRecord(): boolean;

  protected abstract take(into: Float64Array): boolean;

  /** Fills `into` with a record, if there is one now. */
  tryRead(into: Float64Array): boolean {
    checkWidth(into, this.width);
    if (this.take(into)) return true;
    if (this.isBroken && !this.hasRecord() && !this.done) throw this.failure();
    return false;
  }

  /** Blocks for a record; false at the end. */
  read(into: Float64Array): boolean {
    while (!this.tryRead(into)) {
      if (this.done) return false;
      waitAny(this.arrival);
    }
    return true;
  }

  async readAsync(into: Float64Array, options?: Pick<WaitOptions, 'signal'>): Promise<boolean> {
    while (!this.tryRead(into)) {
      if (this.done) return false;
      await waitAnyAsync(this.arrival, { signal: options?.signal });
    }
    return true;
  }
}
