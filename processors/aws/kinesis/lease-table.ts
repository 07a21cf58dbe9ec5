// The stored form of leases. docs/aws.md describes it; a change to its meaning needs a new version.
import { type JsonObject, RunError, type Stage, type Value } from 'winnow-events';
import { toItem } from '../dynamodb/items.js';
import { Table } from '../dynamodb/table.js';
import type { Position } from './progress.js';

const VERSION = 1;

export interface Lease extends Position {
  readonly shard: string;
  /** Raised by every write of its owner, as a sign of life. */
  readonly beat: number;
  readonly owner?: string;
  /** A consumer that asks the owner to hand over. */
  readonly successor?: string;
}

export class LeaseTable {
  private readonly table: Table;

  constructor(
    name: string,
    private readonly stream: string,
    stage: Stage,
  ) {
    this.table = new Table(name, stage);
  }

  async open(): Promise<void> {
    const keys = ['stream', 'shard'];
    await this.table.createIfMissing(keys);
    await this.table.expectKeys(keys, 'name a new table, which will be created');
  }

  async all(): Promise<Lease[]> {
    const items = await this.table.search('Query', {
      ConsistentRead: true,
      KeyConditionExpression: '#stream = :stream',
      ExpressionAttributeNames: { '#stream': 'stream' },
      ExpressionAttributeValues: toItem({ ':stream': this.stream }),
    });
    return items.map(({ version, ...lease }) => {
      if (version === VERSION) return lease as unknown as Lease;
      const message = `table ${this.table.name} holds leases of version ${version}, and this is version ${VERSION}`;
      throw new RunError(message, 'upgrade winnow, or name another table');
    });
  }

  /** Writes `next` if the stored lease is still `last`. False if another consumer came first. */
  replace(last: Lease | undefined, next: Lease): Promise<boolean> {
    const fields = Object.entries(next).filter((field): field is [string, Value] => field[1] !== undefined);
    const item: JsonObject = { ...Object.fromEntries(fields), stream: this.stream, version: VERSION };
    if (last === undefined) return this.table.putIf(item, 'attribute_not_exists(#beat)', { '#beat': 'beat' });
    return this.table.putIf(item, '#beat = :beat', { '#beat': 'beat' }, { ':beat': last.beat });
  }
}
