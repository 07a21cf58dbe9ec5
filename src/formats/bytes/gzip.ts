import { constants, createGunzip, type Gunzip, gunzipSync, type ZlibOptions } from 'node:zlib';
import type { ByteStream } from '../input.js';

const OUTPUT_BYTES = 1_000_000;
/** How much of an archive's start is kept for `salvage`. */
const KEPT_BYTES = 4 * OUTPUT_BYTES;

/** Inflates on Node's thread pool, a few buffers ahead of the consumer. */
export async function* gunzip(stream: ByteStream, damaged: (how: string) => Error): AsyncGenerator<Uint8Array> {
  // As objects, waiting buffers are handed over one by one and not copied into one.
  const options = { chunkSize: OUTPUT_BYTES, readableObjectMode: true, readableHighWaterMark: 4 };
  const inflater = createGunzip(options as ZlibOptions);
  const feeder = new Feeder(inflater);
  let failure: NodeJS.ErrnoException | undefined;
  let fed = false;
  let delivered = 0;
  let wake = (): void => {};
  inflater.on('readable', () => wake());
  inflater.on('end', () => wake());
  inflater.on('error', (error) => {
    failure = error;
    wake();
  });
  void feeder.feed(stream).then(() => {
    fed = true;
    wake();
  });

  try {
    // Node's own iterator drops what is still buffered when an error comes.
    for (;;) {
      const piece: Buffer | null = inflater.read();
      if (piece !== null) {
        delivered += piece.length;
        if (delivered > KEPT_BYTES) feeder.kept = undefined;
        yield piece;
      } else if (failure || (fed && inflater.readableEnded)) break;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    inflater.destroy();
  }
  if (feeder.failure) throw feeder.failure.error;
  if (failure?.code === 'Z_BUF_ERROR') throw damaged('cut off');
  if (failure && feeder.kept) yield salvage(Buffer.concat(feeder.kept)).subarray(delivered);
  if (failure) throw damaged(`corrupt (${failure.message})`);
  // zlib stops without a word at a zero byte after a member.
  if (inflater.bytesWritten < feeder.contentBytes) throw damaged('followed by padding and then more data');
}

class Feeder {
  kept: Uint8Array[] | undefined = [];
  /** The input's length without any zeros at its end. */
  contentBytes = 0;
  failure: { readonly error: unknown } | undefined;

  constructor(private readonly inflater: Gunzip) {}

  async feed(stream: ByteStream): Promise<void> {
    const { inflater } = this;
    let total = 0;
    let written: Promise<unknown> | undefined;
    try {
      for await (const piece of stream) {
        if (inflater.destroyed && !inflater.readableEnded) return;
        const last = piece.findLastIndex((byte) => byte !== 0);
        if (last >= 0) this.contentBytes = total + last + 1;
        total += piece.length;
        if (total > KEPT_BYTES) this.kept = undefined;
        this.kept?.push(piece);
        // One piece waits behind the one in hand, so that the inflater never waits for this thread.
        const previous = written;
        written = this.write(piece);
        await previous;
      }
    } catch (error) {
      this.failure = { error };
    }
    // Were the last piece still waiting, its output would be lost if the archive is cut off.
    await written;
    inflater.end();
  }

  /** Resolves once the piece has been taken, or never will be. */
  private write(piece: Uint8Array): Promise<void> {
    const { inflater } = this;
    return new Promise((resolve) => {
      const done = (): void => {
        inflater.off('close', done);
        resolve();
      };
      inflater.on('close', done).write(piece, done);
    });
  }
}

/** zlib drops the buffer in which it meets damage, which may be all of a small archive. This finds what came before. */
function salvage(archive: Buffer): Buffer {
  let good: Buffer = Buffer.alloc(0);
  for (let low = 0, high = archive.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    try {
      good = gunzipSync(archive.subarray(0, middle), { finishFlush: constants.Z_SYNC_FLUSH });
      low = middle;
    } catch {
      high = middle;
    }
  }
  return good;
}
