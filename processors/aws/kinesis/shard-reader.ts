import type { _Record, GetShardIteratorInput } from '@aws-sdk/client-kinesis';
import { type Delivery, Event, pause } from 'winnow-events';
import { tolerate } from '../service/errors.js';
import { faulty } from '../service/text.js';
import { contentsOf } from './payloads.js';
import type { Position } from './progress.js';
import type { Stream } from './stream.js';

/** A shard answers five calls a second. */
const BETWEEN_CALLS_MS = 200;
const EVENTS_PER_DELIVERY = 1000;

/** A delivery, and where its shard will have been read to after it. */
export interface Part {
  readonly delivery: Delivery;
  readonly position: Position;
}

/** Reads one shard from a position until it is closed or `signal` is aborted. */
export class ShardReader {
  /** Reads in a row that found nothing, at the tip of the shard. */
  emptyReads = 0;

  constructor(
    private readonly stream: Stream,
    private readonly shardId: string,
    private position: Position,
    private readonly polling: { readonly pollMs: number; readonly signal: AbortSignal; onEmpty(): void },
  ) {}

  /** @param atTip start by the service's idea of now, which this machine's clock may not share */
  async *parts(atTip: boolean): AsyncIterable<Part> {
    const { pollMs, signal, onEmpty } = this.polling;
    let ShardIterator = await this.iterator(atTip);
    while (ShardIterator && !signal.aborted) {
      const started = performance.now();
      const request = { ShardIterator, ...('StreamARN' in this.stream.id && this.stream.id) };
      const page = await this.stream.kinesis
        .call('GetRecords', (kinesis) => kinesis.getRecords(request, { abortSignal: signal }))
        .catch(tolerate('ExpiredIteratorException'));
      const records = page?.Records ?? [];
      this.emptyReads = page && records.length === 0 && !page.MillisBehindLatest ? this.emptyReads + 1 : 0;
      yield* this.partsOf(records);
      ShardIterator = page ? page.NextShardIterator : await this.iterator(false);
      if (!ShardIterator) break;
      if (this.emptyReads > 0) onEmpty();
      await pause(this.emptyReads > 0 ? pollMs : Math.max(0, started + BETWEEN_CALLS_MS - performance.now()), signal);
    }
    if (!ShardIterator) yield { delivery: { events: [] }, position: { ...this.position, ended: true } };
  }

  private async iterator(atTip: boolean): Promise<string | undefined> {
    const request = { ...this.stream.id, ShardId: this.shardId, ...this.start(atTip) };
    return (await this.stream.kinesis.call('GetShardIterator', (kinesis) => kinesis.getShardIterator(request)))
      .ShardIterator;
  }

  private start(atTip: boolean): Omit<GetShardIteratorInput, 'ShardId'> {
    const { sequence, since } = this.position;
    if (sequence) return { ShardIteratorType: 'AFTER_SEQUENCE_NUMBER', StartingSequenceNumber: sequence };
    if (atTip) return { ShardIteratorType: 'LATEST' };
    if (since === 0) return { ShardIteratorType: 'TRIM_HORIZON' };
    return { ShardIteratorType: 'AT_TIMESTAMP', Timestamp: new Date(since) };
  }

  /** A part that ends inside a record has the position before that record. */
  private *partsOf(records: readonly _Record[]): Iterable<Part> {
    let events: Event[] = [];
    const part = (delivery: Delivery = { events }): Part => {
      events = [];
      return { delivery, position: this.position };
    };
    for (const { Data = new Uint8Array(), SequenceNumber: sequence } of records) {
      if (events.length >= EVENTS_PER_DELIVERY) yield part();
      for (const content of contentsOf(Data)) {
        if (content instanceof Event) events.push(content);
        else
          yield* [part(), part(faulty(`${this.stream.name}/${this.shardId}/${sequence}`, content.error, content.raw))];
      }
      this.position = { since: this.position.since, sequence };
    }
    if (records.length > 0) yield part();
  }
}
