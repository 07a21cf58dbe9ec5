import type { Block } from '../event/byte-writer.js';
import { Event, Shape } from '../event/event.js';
import type { Path } from '../event/path.js';
import type { Batch, Codec, Limits } from './codec.js';
import { jsonCodec } from './json/codec.js';
import { linesCodec } from './lines.js';

export type Syntax = { readonly kind: 'json' } | { readonly kind: 'lines' };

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
  private json: Codec | undefined;

  constructor(
    private readonly paths: readonly Path[],
    private readonly limits: Limits,
  ) {}

  /** Await this before `scan` or `open`: a codec's code may have to be loaded. Undefined when it is ready. */
  prepare(_format: Format): Promise<void> | undefined {
    return undefined;
  }

  scan(format: Format, bytes: Uint8Array): Int32Array {
    return this.codecOf(format.syntax).scan(bytes);
  }

  open(format: Format, block: Block, table: Int32Array): Batch {
    const batch = this.codecOf(format.syntax).open(block, table);
    return format.contains === undefined && format.label === undefined && !format.fields
      ? batch
      : adorned(batch, format);
  }

  private codecOf(syntax: Syntax): Codec {
    if (syntax.kind === 'lines') return linesCodec;
    this.json ??= jsonCodec(this.paths, this.limits.maxDepth);
    return this.json;
  }
}

function adorned(batch: Batch, { contains, label, fields = [] }: Format): Batch {
  const wrapper = label === undefined ? undefined : new Shape([label]);
  const wanted = (row: number): boolean => contains === undefined || batch.raw(row).includes(contains);
  return {
    size: batch.size,
    lines: batch.lines,
    line: (row) => batch.line(row),
    raw: (row) => batch.raw(row),
    fault: (row) => (wanted(row) ? batch.fault(row) : undefined),
    event(row) {
      let event = wanted(row) ? batch.event(row) : undefined;
      if (event === undefined) return undefined;
      if (wrapper !== undefined) event = Event.object(wrapper, [event]);
      for (const [name, text] of fields) event = event.with(name, text);
      return event;
    },
  };
}
