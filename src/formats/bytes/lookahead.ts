import { asBuffer, type ByteStream } from '../input.js';

/** Looks at the start of a stream, reading no more than is asked for, and then hands the whole stream on. */
export class Lookahead {
  head: Buffer = Buffer.alloc(0);
  ended = false;
  private readonly source: AsyncIterator<Uint8Array>;
  private failure: { readonly error: unknown } | undefined;

  constructor(stream: ByteStream) {
    this.source = stream[Symbol.asyncIterator]();
  }

  /** Reads while the head is not `enough`. An error waits until what came before it has been handed on. */
  async until(enough: (head: Buffer) => boolean): Promise<Buffer> {
    try {
      while (!this.ended && !enough(this.head)) await this.extend();
    } catch (error) {
      this.failure = { error };
      this.ended = true;
    }
    return this.head;
  }

  async *from(start: number): AsyncGenerator<Uint8Array> {
    try {
      if (start < this.head.length) yield this.head.subarray(start);
      if (this.failure) throw this.failure.error;
      if (!this.ended) yield* { [Symbol.asyncIterator]: () => this.source };
    } finally {
      await this.source.return?.();
    }
  }

  /** A long head grows by half, so that joining and examining it stay linear. */
  private async extend(): Promise<void> {
    const parts: Uint8Array[] = this.head.length > 0 ? [this.head] : [];
    try {
      for (let wanted = this.head.length > 1 << 20 ? this.head.length / 2 : 1; wanted > 0 && !this.ended; ) {
        const { done, value } = await this.source.next();
        if (done) this.ended = true;
        else parts.push(value);
        wanted -= value?.length ?? 0;
      }
    } finally {
      this.head = parts.length === 1 ? asBuffer(parts[0]) : Buffer.concat(parts);
    }
  }
}
