import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, RunError } from 'winnow-events';
import type { Row, Run, SortKey } from './rows.js';

// A record is the kind of its key, the sizes of key and text as 32-bit numbers, the key, and the text.
const HEADER = 9;
const [DOUBLE, BIGINT, STRING] = [0, 1, 2];

const WRITE_BYTES = 256 * 1024;
const READ_BYTES = 32 * 1024;

/**
 * Sorted runs, one after another in a temporary file. The file loses its name as soon as it is open, so the system
 * frees it however the process ends, even by SIGKILL.
 */
export class SpillFile {
  private readonly fd: number;
  private readonly ends: number[] = [];
  private buffer = Buffer.allocUnsafe(WRITE_BYTES);
  private used = 0;
  private size = 0;

  constructor(private readonly folder: string) {
    const path = join(folder, `winnow-sort-${randomUUID()}`);
    this.fd = this.attempt(() => openSync(path, 'wx+', 0o600));
    this.attempt(() => unlinkSync(path));
  }

  get runCount(): number {
    return this.ends.length;
  }

  add({ key, text }: Row): void {
    const keyText = typeof key === 'number' ? undefined : String(key);
    const keyBytes = keyText?.length ?? 8;
    const most = HEADER + keyBytes + (text.length < WRITE_BYTES ? 3 * text.length : Buffer.byteLength(text));
    if (this.used + most > this.buffer.length) this.flush();
    if (most > this.buffer.length) this.buffer = Buffer.allocUnsafe(most);
    const { buffer, used } = this;
    if (keyText === undefined) buffer.writeDoubleLE(key as number, used + HEADER);
    else buffer.write(keyText, used + HEADER, 'latin1');
    const textBytes = buffer.write(text, used + HEADER + keyBytes);
    buffer[used] = typeof key === 'number' ? DOUBLE : typeof key === 'bigint' ? BIGINT : STRING;
    buffer.writeUInt32LE(keyBytes, used + 1);
    buffer.writeUInt32LE(textBytes, used + 5);
    this.used += HEADER + keyBytes + textBytes;
  }

  endRun(): void {
    this.flush();
    this.ends.push(this.size);
  }

  /** Readers for the runs from `first`, at most `count` of them. */
  runs(first = 0, count = Infinity): Run[] {
    return this.ends.slice(first, first + count).map((end, i) => this.reader(this.ends[first + i - 1] ?? 0, end));
  }

  close(): void {
    closeSync(this.fd);
  }

  private flush(): void {
    for (let done = 0; done < this.used; ) {
      done += this.attempt(() => writeSync(this.fd, this.buffer, done, this.used - done, this.size + done));
    }
    this.size += this.used;
    this.used = 0;
  }

  /** `position` is where the next record starts in the file, and `at` where it starts in the buffer. */
  private reader(position: number, end: number): Run {
    let buffer: Buffer = Buffer.alloc(0);
    let at = 0;
    const need = (bytes: number): void => {
      if (at + bytes <= buffer.length) return;
      buffer = this.read(position, Math.min(Math.max(bytes, READ_BYTES), end - position));
      at = 0;
    };
    return () => {
      if (position === end) return undefined;
      need(HEADER);
      const textOffset = HEADER + buffer.readUInt32LE(at + 1);
      const size = textOffset + buffer.readUInt32LE(at + 5);
      need(size);
      const row = {
        key: keyAt(buffer, at, at + textOffset),
        text: buffer.toString('utf8', at + textOffset, at + size),
      };
      at += size;
      position += size;
      return row;
    };
  }

  private read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    this.attempt(() => {
      for (let done = 0; done < length; ) {
        const count = readSync(this.fd, bytes, done, length - done, position + done);
        if (count === 0) throw new Error('the file was cut short');
        done += count;
      }
    });
    return bytes;
  }

  /** Any other kind of error would reject just one event, when all that are held are lost. */
  private attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const hint = 'name another folder with --temp-dir or TMPDIR, or raise --memory';
      throw new RunError(`the temporary file in ${this.folder} failed: ${messageOf(error)}`, hint);
    }
  }
}

function keyAt(buffer: Buffer, record: number, end: number): SortKey {
  if (buffer[record] === DOUBLE) return buffer.readDoubleLE(record + HEADER);
  const text = buffer.toString('latin1', record + HEADER, end);
  return buffer[record] === BIGINT ? BigInt(text) : text;
}
