import { copyInto } from '../channel/copy.js';
import type { Loan } from '../event/loan.js';

const PAGE = 65_536;
/** Zeros after the input: they end every loop, and the widest read stays inside them. */
const PADDING = 64;

const modules = new Map<string, WebAssembly.Module>();

export const aligned = (offset: number): number => (offset + 63) & ~63;

/** One instance of a scanner. Its memory is laid out by its caller, with the input last so that it can be any size. */
export class Wasm<Exports> {
  readonly exports: Exports & { readonly memory: WebAssembly.Memory };
  bytes: Buffer = Buffer.alloc(0);

  constructor(base64: string) {
    const module = modules.get(base64) ?? new WebAssembly.Module(Buffer.from(base64, 'base64'));
    modules.set(base64, module);
    this.exports = new WebAssembly.Instance(module).exports as typeof this.exports;
  }

  reserve(size: number): void {
    if (size <= this.bytes.length) return;
    const { memory } = this.exports;
    memory.grow(Math.max(0, Math.ceil((size - memory.buffer.byteLength) / PAGE)));
    this.bytes = Buffer.from(memory.buffer);
  }

  /** The place for an input of this length. */
  room(at: number, length: number): Buffer {
    this.reserve(at + length + PADDING);
    return this.bytes.subarray(at, at + length);
  }

  /** Copies the input in, unless it was put in its `room`, and returns its end. */
  load(input: Uint8Array, at: number): number {
    const end = at + input.length;
    if (input.buffer !== this.bytes.buffer || input.byteOffset !== at) copyInto(this.room(at, input.length), input);
    this.bytes.fill(0, end, end + PADDING);
    return end;
  }

  /** Gathers the rows that `scan` leaves at `area`, each time returning their end, behind `head` empty cells. */
  collect(head: number, area: number, scan: () => number, finished: () => boolean, loan: Loan): Int32Array {
    const parts: Int32Array[] = [];
    let cells = head;
    for (let last = false; !last; ) {
      const part = new Int32Array(this.bytes.buffer, area, (scan() - area) / 4);
      last = finished();
      parts.push(last ? part : part.slice());
      cells += part.length;
    }
    const table = new Int32Array(loan.take(4 * cells).buffer, 0, cells);
    let filled = head;
    for (const part of parts) {
      table.set(part, filled);
      filled += part.length;
    }
    return table;
  }
}
