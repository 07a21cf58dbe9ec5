import type { Shard } from '@aws-sdk/client-kinesis';
import {
  defineProcessor,
  duration,
  integer,
  optionKind,
  RunError,
  readTime,
  type Stage,
  text,
  toggle,
  UsageError,
} from 'winnow-events';
import { Consumer } from './kinesis/consumer.js';
import { LeaseTable } from './kinesis/lease-table.js';
import { Leases } from './kinesis/leases.js';
import { OwnProgress } from './kinesis/progress.js';
import { Stream, streamArgument } from './kinesis/stream.js';

const HASH_KEYS = 2n ** 128n;

const start = optionKind('latest|oldest|TIME', (word): number | 'latest' => {
  if (word.toLowerCase() === 'latest') return 'latest';
  const time = word.toLowerCase() === 'oldest' ? 0 : readTime(word);
  if (time === undefined) throw new UsageError(`must be latest, oldest or a time, not \`${word}\``);
  return Math.max(0, time);
});

/** Copies of a threaded workflow divide the range of hash keys, so a shard's children mostly stay with its reader. */
function isOwn({ HashKeyRange }: Shard, { index, count }: Stage['share']): boolean {
  const middle = (BigInt(HashKeyRange?.StartingHashKey ?? 0) + BigInt(HashKeyRange?.EndingHashKey ?? 0)) / 2n;
  return (middle * BigInt(count)) / HASH_KEYS === BigInt(index);
}

export default defineProcessor({
  names: ['kinesis_in'],
  summary: 'read the records of a Kinesis stream',
  details: `It reads every shard, parents before their children. KPL aggregation and gzip are undone, a CloudWatch Logs \
batch gives its log events, and a line that is not JSON gives a string. With \`winnow --state DIR\` or --lease-table, \
the next run continues where this one stopped.`,
  kind: 'source',
  args: { stream: streamArgument },
  flags: {
    shard: integer({ short: 's', help: 'read only the shard at this place in the list, from 0' }),
    pollMs: integer({ short: 'p', default: 500, help: 'the pause after an empty read' }),
    loopPollCount: integer({ short: 'l', default: 60, help: 'stop after N + 2 empty reads in a row on every shard' }),
    keepPolling: toggle({ short: 'k', help: 'never stop for lack of records' }),
    from: start({ default: 'latest', help: 'where to start when no position is saved' }),
    leaseTable: text({ placeholder: 'TABLE', help: 'share shards and positions through this DynamoDB table' }),
    leaseTime: duration({ default: '20s', min: 100, help: 'take over from a process that is silent for so long' }),
  },
  examples: [
    { run: 'kinesis_in events --from oldest | count' },
    { run: 'kinesis_in events -k --lease-table archiver | s3buffer archive' },
  ],
  create({ stream: address, shard, pollMs, loopPollCount, keepPolling, from, leaseTable, leaseTime }, stage) {
    if (shard !== undefined && leaseTable !== undefined) throw new UsageError('--shard cannot go with --lease-table');
    const stream = new Stream(address, stage);
    const progress =
      leaseTable === undefined
        ? new OwnProgress(stage)
        : new Leases(new LeaseTable(leaseTable, stream.name, stage), leaseTime, stage);
    let chosen: Shard | undefined;

    function pick(shards: Shard[]): Shard[] {
      if (leaseTable !== undefined) return shards;
      if (shard !== undefined) {
        chosen ??= shards[shard];
        if (!chosen)
          throw new RunError(`stream ${stream.name} has no shard ${shard}`, `the last is ${shards.length - 1}`);
      }
      return (chosen ? [chosen] : shards).filter((one) => isOwn(one, stage.share));
    }

    const patience = keepPolling ? Infinity : loopPollCount + 2;
    const consumer = new Consumer(stream, progress, { from, pollMs, patience, pick }, stage);
    return { open: () => consumer.open(), read: () => consumer.deliveries(), close: () => consumer.close() };
  },
});
