// How a worker gets at a task's input and answers it.

import type { Redis } from 'ioredis';
import { StageServices } from '../../engine/services.js';
import { Loan } from '../../event/loan.js';
import { bytesOf, type Chunk } from '../../formats/chunk.js';
import { type ByteInput, decode, type ReadOptions } from '../../formats/decode.js';
import type { Format } from '../../formats/format.js';
import type { Installation } from '../job.js';
import { pack } from '../parcel.js';
import type { Region } from '../region/region.js';
import { sampleOf, withSameFile } from './files.js';
import { pushCommand } from './parcels.js';
import type { Answer, Names, Task } from './protocol.js';

/** An input that is larger than this once decompressed is left to the driver, which can stream it. */
const LARGEST_WHOLE = 64 * 1024 * 1024;

/** A push may have brought back a key of a run that is over. A script that did the push would copy the reply twice. */
const UNDO_IF_OVER = "if redis.call('exists', KEYS[1]) == 0 then redis.call('del', KEYS[2]) end";

export interface Workplace extends Pick<Installation, 'readObject'> {
  readonly redis: Redis;
  readonly names: Names;
  readonly region: Region;
  readonly folders: readonly string[];
}

interface Fetched {
  readonly format: Format;
  readonly bytes: Uint8Array;
  readonly linesBefore?: number;
}

export async function answer(task: Task, place: Workplace): Promise<void> {
  const { redis, names } = place;
  const loan = new Loan();
  try {
    const push = pushCommand(names.replies, await answerWith(loan, task, place), loan);
    await Promise.all([redis.sendCommand(push), redis.eval(UNDO_IF_OVER, 2, names.description, names.replies)]);
  } finally {
    loan.end();
  }
}

async function answerWith(loan: Loan, task: Task, place: Workplace): Promise<Uint8Array[]> {
  const { ticket, root, mayGather, source } = task;
  // Whatever is wrong with the input, the driver will meet it too, and report it as a local run would.
  const fetched = await fetchInput(task, place, loan).catch(() => undefined);
  if (fetched === undefined) return pack({ ticket } satisfies Answer, []);
  const { format, bytes, linesBefore = 0 } = fetched;
  await place.region.prepare(format);
  const isWhole = source.type === 'whole';
  const reply = place.region.work({ ticket, root, format, bytes, senderHasBytes: !isWhole, mayGather });
  const header: Answer = { ticket, chunk: isWhole ? { format, linesBefore, length: bytes.length } : undefined };
  return pack(header, [loan.join(pack(reply.header, reply.parts))]);
}

async function fetchInput({ ticket, root, source }: Task, place: Workplace, loan: Loan): Promise<Fetched | undefined> {
  const { redis, names, folders, region } = place;
  if (source.type === 'sent') {
    const bytes = await redis.getBuffer(names.chunk(ticket));
    return bytes ? { format: source.format, bytes } : undefined;
  }
  if (source.type === 'range') {
    const { format, file, start, length, sample } = source;
    await region.prepare(format);
    return withSameFile(file, folders, (fd) =>
      sampleOf({ fd, start, length }) === sample
        ? { format, bytes: region.run.codecs.read(format, { fd, start, length }, loan) }
        : undefined,
    );
  }
  const { name, file, options } = source;
  if (file) return withSameFile(file, folders, (fd) => asOneChunk({ name, fd }, options, region));
  const stream = await place.readObject(name, new StageServices(region.run, region.run.instances[root]));
  return asOneChunk({ name, stream }, options, region);
}

/** Undefined unless the input is nothing but chunks of one format, read without a warning. */
async function asOneChunk(input: ByteInput, options: ReadOptions, { run }: Region): Promise<Fetched | undefined> {
  const { limits, chunkBytes } = run.settings;
  let warned = false;
  const warn = (): void => {
    warned = true;
  };
  const parts: Uint8Array[] = [];
  let first: Chunk | undefined;
  let size = 0;
  for await (const { chunk } of decode(input, options, {
    limits,
    chunkBytes,
    warn,
    signal: new AbortController().signal,
  })) {
    first ??= chunk;
    size += chunk?.content.length ?? Infinity;
    if (chunk === undefined || chunk.format !== first?.format || size > LARGEST_WHOLE) return undefined;
    parts.push(bytesOf(chunk.content));
  }
  if (first === undefined || warned) return undefined;
  return { format: first.format, bytes: Buffer.concat(parts), linesBefore: first.origin.linesBefore };
}
