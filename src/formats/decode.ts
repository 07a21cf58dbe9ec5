import { fstatSync, readSync } from 'node:fs';
import { RunError } from '../event/errors.js';
import type { Event } from '../event/event.js';
import type { Chunk, Origin } from './chunk.js';
import type { Fault, Limits } from './codec.js';
import type { Cutter } from './cutter.js';
import type { Format } from './format.js';
import { JsonCutter } from './json/cutter.js';
import { lineCutter } from './lines.js';
import type { ReadOptions } from './options.js';

/** An open regular file. To continue an earlier read, give a piece's `end` as `start`, and the lines before it. */
export interface FileInput {
  readonly name: string;
  readonly fd: number;
  readonly path?: string;
  readonly start?: number;
  readonly linesBefore?: number;
}

/** Where bytes come from. */
export type ByteInput = FileInput | { readonly name: string; readonly stream: AsyncIterable<Uint8Array> };

export type { ReadOptions };

export interface DecodeContext {
  readonly limits: Limits;
  /** The size that chunks aim for. */
  readonly chunkBytes: number;
  /** Once aborted, the input's end is not the end of a record. */
  readonly signal: AbortSignal;
  warn(message: string): void;
}

/** The next part of an input: one of a chunk, ready events, or a fault that is not a single record's. */
export interface Piece {
  readonly chunk?: Chunk;
  readonly events?: readonly Event[];
  readonly fault?: Fault & { readonly origin: Origin };
  /**
   * The offset in the file from which a later read can continue. In `after`, `chunk.origin.linesBefore` is the count of
   * lines up to it. Absent where the input can only be read whole: streams, archives, arrays and columnar files.
   */
  readonly end?: number;
  /** Called once, in order, when the engine is done with the piece; `whole` unless the run stopped first. */
  after?(whole: boolean): void;
}

const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** The one way from bytes to events. A file must stay open until the engine is done with the last piece. */
export async function* decode(input: ByteInput, options: ReadOptions, context: DecodeContext): AsyncGenerator<Piece> {
  const { format: kind, contains, label, fields } = options;
  if (kind !== 'json' && kind !== 'lines') throw new RunError(`${input.name}: cannot read ${kind}`);
  const format: Format = { syntax: { kind }, contains, label, fields };
  const origin: Origin = { name: input.name, linesBefore: ('fd' in input && input.linesBefore) || 0 };
  const cutter = kind === 'json' ? new JsonCutter() : lineCutter;
  const contents = 'fd' in input ? fileRanges(input, cutter, context) : streamChunks(input.stream, cutter, context);
  for await (const content of contents)
    yield { chunk: { format, origin, content }, end: 'fd' in content ? content.start + content.length : undefined };
}

async function* streamChunks(
  stream: AsyncIterable<Uint8Array>,
  cutter: Cutter,
  context: DecodeContext,
): AsyncGenerator<Uint8Array> {
  let open: Buffer[] = [];
  let first = true;
  for await (const bytes of stream) {
    let piece = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (first && piece.subarray(0, 3).equals(BYTE_ORDER_MARK)) piece = piece.subarray(3);
    first = false;
    const cut = cutter.cut(piece);
    if (cut > 0) {
      yield open.length === 0 ? piece.subarray(0, cut) : Buffer.concat([...open, piece.subarray(0, cut)]);
      open = [];
    }
    if (cut < piece.length) open.push(piece.subarray(cut));
  }
  if (open.length > 0 && !context.signal.aborted) yield Buffer.concat(open);
}

async function* fileRanges(
  input: Extract<ByteInput, { fd: number }>,
  cutter: Cutter,
  context: DecodeContext,
): AsyncGenerator<Chunk['content']> {
  const { fd, path } = input;
  const { size } = fstatSync(fd);
  const window = Buffer.allocUnsafe(4096);
  const peek = (at: number): Buffer => window.subarray(0, readSync(fd, window, 0, window.length, at));
  let start = input.start ?? 0;
  if (peek(start).subarray(0, 3).equals(BYTE_ORDER_MARK)) start += 3;
  while (start < size) {
    let end = start + context.chunkBytes;
    for (; end < size; end += window.length) {
      const boundary = cutter.boundaryIn?.(peek(end)) ?? 0;
      end += boundary;
      if (boundary > 0) break;
    }
    end = Math.min(end, size);
    yield { fd, path, start, length: end - start };
    start = end;
  }
}
