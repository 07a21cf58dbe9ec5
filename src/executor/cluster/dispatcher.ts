import type { Instance } from '../../engine/instance.js';
import type { Claim, Offload } from '../../engine/sources/offload.js';
import { bytesOf, type Chunk } from '../../formats/chunk.js';
import type { ByteInput, ReadOptions } from '../../formats/decode.js';
import type { Delivery } from '../../processor/handlers.js';
import type { Replies } from '../region/replies.js';
import type { Crew } from './crew.js';
import { identityOf, isUnder, sampleOf } from './files.js';
import type { Answered, Line } from './line.js';
import type { FileIdentity, Source } from './protocol.js';

/** Tasks in flight for each worker. This bounds what Redis holds. */
const TASKS_PER_WORKER = 4;
/** The sources that treat an unreadable object alike, whichever machine finds it so. */
const WHOLE_READERS = ['read', 's3', 's3event'];
const NOTHING = new Uint8Array();

/** Turns the engine's chunks into tasks: by name where workers can read the input, and with its bytes where not. */
export class Dispatcher implements Offload {
  private readonly unreachable = new Set<string>();
  private readonly standIns = new WeakMap<Chunk, Claim>();

  constructor(
    private readonly line: Line,
    private readonly crew: Crew,
    private readonly replies: Replies,
  ) {}

  get window(): number {
    return TASKS_PER_WORKER * Math.max(1, this.crew.size);
  }

  submit(chunk: Chunk, source: Instance): Claim {
    const standIn = this.standIns.get(chunk);
    if (standIn) return standIn;
    const answered = this.answerFor(chunk, source).catch(() => undefined);
    return async () => {
      const answer = await answered;
      return answer?.reply && this.replies.open(source, chunk, answer.reply, answer.loan);
    };
  }

  /** An S3 object or a compressed file cannot be split, so one worker takes all of it. */
  readElsewhere(
    input: ByteInput,
    options: ReadOptions,
    source: Instance,
    read: () => AsyncIterable<Delivery>,
  ): AsyncIterable<Delivery> | undefined {
    const { name } = input;
    const file = 'fd' in input && !input.start && /\.(gz|zst)$/.test(name) ? this.reachable(input) : undefined;
    if (!(file || name.startsWith('s3://')) || !WHOLE_READERS.includes(source.node.processor)) return undefined;

    const origin = { name, linesBefore: 0 };
    const standIn: Chunk = { format: { syntax: { kind: 'json' } }, origin, content: NOTHING };
    const answered = this.ask(source, { type: 'whole', name, file, options });
    this.standIns.set(standIn, async () => {
      const answer = await answered;
      if (answer?.reply === undefined || answer.chunk === undefined) return read();
      const { format, linesBefore } = answer.chunk;
      origin.linesBefore = linesBefore;
      return (await this.replies.open(source, { ...standIn, format }, answer.reply, answer.loan)) ?? read();
    });
    return only({ chunk: standIn });
  }

  private async answerFor({ format, content }: Chunk, source: Instance): Promise<Answered | undefined> {
    const file = content instanceof Uint8Array ? undefined : this.reachable(content);
    if (file && !(content instanceof Uint8Array)) {
      const { start, length } = content;
      const answered = await this.ask(source, {
        type: 'range',
        format,
        file,
        start,
        length,
        sample: sampleOf(content),
      });
      if (answered === undefined || answered.reply) return answered;
      this.unreachable.add(file.path);
    }
    return this.ask(source, { type: 'sent', format }, bytesOf(content));
  }

  private ask({ id }: Instance, source: Source, bytes?: Uint8Array): Promise<Answered | undefined> {
    return this.line.ask({ root: id, mayGather: this.replies.mayGather, source }, bytes);
  }

  private reachable(open: { readonly fd: number; readonly path?: string }): FileIdentity | undefined {
    const file = identityOf(open);
    return file && isUnder(file.path, this.crew.folders) && !this.unreachable.has(file.path) ? file : undefined;
  }
}

async function* only(delivery: Delivery): AsyncGenerator<Delivery> {
  yield delivery;
}
