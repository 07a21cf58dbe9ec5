// Loaded only when there is Parquet or Arrow to read. Rows become JSON lines, so that every executor, limit and flag
// treats them as it treats text, and a row's number is its line.
import { messageOf, RunError } from '../../event/errors.js';
import type { Lookahead } from '../bytes/lookahead.js';
import { signatureOf } from '../bytes/signature.js';
import type { Framing } from '../framing.js';
import type { ByteStream, Piece } from '../input.js';
import { seekableFile, spooled } from './seekable.js';
import { CutOff, Refusal, type RowGroup } from './table.js';

export interface TableInput {
  readonly format: 'parquet' | 'arrow';
  readonly ahead: Lookahead;
  /** The file that holds these very bytes, if there is one. */
  readonly fd: number | undefined;
  /** Called instead of failing if the file has no index yet. */
  readonly unfinished: (() => void) | undefined;
}

const TITLES = { parquet: 'Parquet', arrow: 'Arrow' };

/** Carries an error of the input itself past the readers, where any other is a sign of damage. */
class InputFailure extends Error {}

async function* guarded(stream: ByteStream): ByteStream {
  try {
    yield* stream;
  } catch (cause) {
    throw new InputFailure('', { cause });
  }
}

async function* rowGroups({ format, ahead, fd, unfinished }: TableInput): AsyncGenerator<RowGroup> {
  const bytes = guarded(ahead.from(0));
  const isStream = signatureOf(ahead.head) === 'arrow' && ahead.head[0] === 0xff;
  if (isStream) return yield* (await import('./arrow/index.js')).streamGroups(bytes);
  const reader = await (format === 'parquet' ? import('./parquet/index.js') : import('./arrow/index.js'));
  const file = fd === undefined ? await spooled(bytes) : seekableFile(fd);
  try {
    yield* reader.fileGroups(file);
  } catch (error) {
    if (!(error instanceof CutOff && fd !== undefined && unfinished)) throw error;
    unfinished();
  } finally {
    file.close();
  }
}

function failureOf(error: unknown, subject: string): unknown {
  if (error instanceof InputFailure) return error.cause;
  if (error instanceof Refusal) return new RunError(`${subject} ${error.message}`, error.hint);
  if (error instanceof Error && 'syscall' in error) return error;
  return new RunError(`${subject} is corrupt (${messageOf(error)})`);
}

export async function* tablePieces(input: TableInput, framing: Framing): AsyncGenerator<Piece> {
  const { format, origin, chunkBytes, signal } = framing;
  let text = '';
  const flush = (): Piece => {
    const content = Buffer.from(text);
    text = '';
    return { chunk: { format, origin, content } };
  };
  try {
    for await (const group of rowGroups(input)) {
      for (let row = 0; row < group.size; row++) {
        text += `${group.next()}\n`;
        if (text.length >= chunkBytes) yield flush();
      }
      if (text !== '') yield flush();
    }
  } catch (error) {
    if (text !== '') yield flush();
    if (error instanceof CutOff && signal.aborted) return;
    throw failureOf(error, `${origin.name}: the ${TITLES[input.format]} data`);
  }
}
