import { isUtf8 } from 'node:buffer';
import type { Path } from '../../event/path.js';
import { jsonScanner } from '../assembly/binaries.generated.js';
import { cellsPerRow, END, FIRST_SPAN, FLAGS, MALFORMED, NOT_UTF8, START, TABLE_HEAD } from './table.js';

interface ScannerExports {
  memory: WebAssembly.Memory;
  position: WebAssembly.Global;
  line: WebAssembly.Global;
  configure(trie: number, guesses: number, stack: number, maxDepth: number, bytesPerRow: number): void;
  scan(input: number, inputEnd: number, table: number, tableEnd: number): number;
}

const PAGE = 65_536;
const GUESSES = 1024;
const GUESSES_SIZE = 65_536;
const TABLE = GUESSES + GUESSES_SIZE;
const TABLE_END = TABLE + 512 * 1024;
const TRIE = TABLE_END + 64;
const NODE_SIZE = 32;
const FRAME_SIZE = 16;
/** Zeros after the input: they end every loop, and the widest read stays inside them. */
const PADDING = 64;

let compiled: WebAssembly.Module | undefined;

const aligned = (offset: number): number => (offset + 63) & ~63;

/** Runs the WebAssembly scanner for one set of paths. */
export class JsonScanner {
  private readonly wasm: ScannerExports;
  private readonly input: number;
  private readonly rowCells: number;
  private memory: Buffer = Buffer.alloc(0);

  constructor(paths: readonly Path[], maxDepth: number) {
    compiled ??= new WebAssembly.Module(Buffer.from(jsonScanner, 'base64'));
    this.wasm = new WebAssembly.Instance(compiled).exports as unknown as ScannerExports;
    this.rowCells = cellsPerRow(paths.length);
    const stack = aligned(this.writeTrie(paths));
    this.input = aligned(stack + maxDepth * FRAME_SIZE);
    this.wasm.configure(TRIE, GUESSES, stack, maxDepth, this.rowCells * 4);
  }

  /** The table (see table.ts) of the records in `bytes`. */
  scan(bytes: Uint8Array): Int32Array {
    const { wasm, input } = this;
    const inputEnd = input + bytes.length;
    this.reserve(inputEnd + PADDING);
    this.memory.set(bytes, input);
    this.memory.fill(0, inputEnd, inputEnd + PADDING);
    wasm.position.value = input;
    wasm.line.value = 0;

    const parts: Int32Array[] = [];
    let cells = TABLE_HEAD;
    for (let finished = false; !finished; ) {
      const part = new Int32Array(
        this.memory.buffer,
        TABLE,
        (wasm.scan(input, inputEnd, TABLE, TABLE_END) - TABLE) / 4,
      );
      finished = wasm.position.value >= inputEnd;
      parts.push(finished ? part : part.slice());
      cells += part.length;
    }

    const table = new Int32Array(cells);
    table[0] = wasm.line.value;
    let filled = TABLE_HEAD;
    for (const part of parts) {
      table.set(part, filled);
      filled += part.length;
    }
    if (!isUtf8(bytes)) this.markInvalidText(bytes, table);
    return table;
  }

  private markInvalidText(bytes: Uint8Array, table: Int32Array): void {
    for (let row = TABLE_HEAD; row < table.length; row += this.rowCells) {
      if (!isUtf8(bytes.subarray(table[row + START], table[row + END]))) table[row + FLAGS] |= MALFORMED | NOT_UTF8;
    }
  }

  /** Node 0 is the record itself and node `slot + 1` each path; their names follow. Returns the end. */
  private writeTrie(paths: readonly Path[]): number {
    const names = paths.map((path) => Buffer.from(path.names[path.names.length - 1]));
    let end = TRIE + (paths.length + 1) * NODE_SIZE;
    this.reserve(end + names.reduce((sum, name) => sum + name.length, 0));
    const { memory } = this;
    const nodes = new Map([['[]', TRIE]]);
    for (const { names: chain, slot } of paths) {
      const node = TRIE + (slot + 1) * NODE_SIZE;
      const parent = nodes.get(JSON.stringify(chain.slice(0, -1))) as number;
      const name = names[slot];
      nodes.set(JSON.stringify(chain), node);
      memory[parent + ((name.length & 63) >> 3)] |= 1 << (name.length & 7);
      memory.writeUInt32LE(memory.readUInt32LE(parent + 8), node + 12);
      memory.writeUInt32LE(node, parent + 8);
      memory.writeUInt32LE(end, node + 16);
      memory.writeUInt32LE(name.length, node + 20);
      memory.writeUInt32LE((FIRST_SPAN + 2 * slot) * 4, node + 24);
      end += name.copy(memory, end);
    }
    return end;
  }

  private reserve(size: number): void {
    if (size <= this.memory.length) return;
    const { memory } = this.wasm;
    memory.grow(Math.max(0, Math.ceil((size - memory.buffer.byteLength) / PAGE)));
    this.memory = Buffer.from(memory.buffer);
  }
}
