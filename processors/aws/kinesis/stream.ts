import type { Shard } from '@aws-sdk/client-kinesis';
import { type Stage, text } from 'winnow-events';
import { PATIENT, Resource, regionIn } from '../service/clients.js';

export const streamArgument = text({ help: "the stream's name or ARN" });

export class Stream {
  readonly name: string;
  /** How a request names it. */
  readonly id: { StreamName: string } | { StreamARN: string };
  readonly kinesis: Resource<'kinesis'>;

  constructor(address: string, stage: Stage) {
    this.name = address.slice(address.lastIndexOf('/') + 1);
    this.id = address.startsWith('arn:') ? { StreamARN: address } : { StreamName: address };
    this.kinesis = new Resource('kinesis', `stream ${this.name}`, stage, { ...PATIENT, region: regionIn(address) });
  }

  /** Every shard that still holds records, open or closed. */
  async shards(patience: 'once' | 'call'): Promise<Shard[]> {
    const shards: Shard[] = [];
    let NextToken: string | undefined;
    do {
      const request = NextToken ? { NextToken } : this.id;
      const page = await this.kinesis[patience]('ListShards', (kinesis) => kinesis.listShards(request));
      shards.push(...(page.Shards ?? []));
      NextToken = page.NextToken;
    } while (NextToken);
    return shards;
  }
}
