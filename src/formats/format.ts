import type { Block } from '../event/byte-writer.js';
import { Event, Shape } from '../event/event.js';
import type { Loan } from '../event/loan.js';
import type { Path } from '../event/path.js';
import { bytesOf, type Chunk } from './chunk.js';
import { type Batch, type Codec, type Fault, type Limits, oversizeFault, PREVIEW_BYTES } from './codec.js';
import type { CsvSyntax } from './csv/syntax.js';
import { type JsonSyntax, jsonCodec } from './json/codec.js';
import { JsonScanner } from './json/scanner.js';
import { linesCodec } from './lines.js';

export type Syntax = JsonSyntax | CsvSyntax | { readonly kind: 'lines' };

/** Everything needed to turn a chunk into events. It is plain JSON, because it travels with the chunk. */
export interface Format {
  readonly syntax: Syntax;
  /** Skip records whose raw text lacks this. */
  readonly contains?: string;
  /** Wrap each value in an object with this one field. */
  readonly label?: string;
  /** Text fields to set on each event, such as the name of its file. */
  readonly fields?: readonly (readonly [name: string, text: string])[];
}

/** The codecs of one thread, made on first use. */
export class Codecs {
  private readonly known = new WeakMap<Syntax, Codec>();
  readonly json: JsonScanner;
  private csv: typeof import('./csv/index.js') | undefined;

  constructor(
    private readonly paths: readonly Path[],
    private readonly limits: Limits,
  ) {
    this.json = new JsonScanner(paths, limits.maxDepth);
  }

  /** Await this before `scan` or `open`: a codec's code may have to be loaded. Undefined when it is ready. */
  prepare({ syntax }: Format): Promise<void> | undefined {
    if (syntax.kind !== 'csv' || this.csv !== undefined) return undefined;
    return import('./csv/index.js').then((csv) => {
      this.csv = csv;
    });
  }

  /** A chunk's bytes, for `scan`. */
  read(format: Format, content: Chunk['content'], loan: Loan): Uint8Array {
    const codec = this.codecOf(format.syntax);
    return bytesOf(content, (length) =>
      codec.room && loan.covers(length) ? codec.room(length, loan) : loan.take(length),
    );
  }

  scan(format: Format, bytes: Uint8Array, loan: Loan): Int32Array {
    return this.codecOf(format.syntax).scan(bytes, loan);
  }

  open(format: Format, block: Block, table: Int32Array): Batch {
    const all = this.codecOf(format.syntax).open(block, table);
    const batch = block.bytes.length > this.limits.maxRecordBytes ? limited(all, this.limits) : all;
    return format.contains === undefined && format.label === undefined && !format.fields
      ? batch
      : adorned(batch, format);
  }

  private codecOf(syntax: Syntax): Codec {
    const codec = this.known.get(syntax) ?? this.newCodec(syntax);
    this.known.set(syntax, codec);
    return codec;
  }

  private newCodec(syntax: Syntax): Codec {
    if (syntax.kind === 'lines') return linesCodec;
    if (syntax.kind === 'csv') {
      if (this.csv === undefined) throw new Error('a CSV chunk was decoded without `prepare`');
      return this.csv.csvCodec(syntax, this.paths);
    }
    return jsonCodec(this.json, syntax);
  }
}

function altered(batch: Batch, changes: Pick<Batch, 'event' | 'fault'>): Batch {
  return {
    size: batch.size,
    lines: batch.lines,
    line: (row) => batch.line(row),
    raw: (row) => batch.raw(row),
    ...changes,
  };
}

/** Refuses the oversize records that came whole in one chunk. */
function limited(batch: Batch, limits: Limits): Batch {
  const refusal = (row: number): Fault | undefined => {
    const raw = batch.raw(row);
    if (Buffer.byteLength(raw) <= limits.maxRecordBytes) return undefined;
    return oversizeFault(Buffer.from(raw.slice(0, PREVIEW_BYTES)), limits);
  };
  return altered(batch, {
    event: (row) => (refusal(row) ? undefined : batch.event(row)),
    fault: (row) => refusal(row) ?? batch.fault(row),
  });
}

function adorned(batch: Batch, { contains, label, fields = [] }: Format): Batch {
  const wrapper = label === undefined ? undefined : new Shape([label]);
  const wanted = (row: number): boolean => contains === undefined || batch.raw(row).includes(contains);
  return altered(batch, {
    fault: (row) => (wanted(row) ? batch.fault(row) : undefined),
    event(row) {
      let event = wanted(row) ? batch.event(row) : undefined;
      if (event === undefined) return undefined;
      if (wrapper !== undefined) event = Event.object(wrapper, [event]);
      for (const [name, text] of fields) event = event.with(name, text);
      return event;
    },
  });
}
