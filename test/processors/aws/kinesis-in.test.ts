import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { distinct, numbers, sorted, startAws } from '../../support/aws.js';
import { aggregate } from '../../support/aws-kpl.js';
import { parseLines, scratch, start, until, winnow } from '../../support/command.js';

const READ = 'kinesis_in in -p 10 -l 0';
const ALL = `${READ} --from oldest`;
const shardId = (n) => `shardId-${String(n).padStart(12, '0')}`;

async function split(aws, stream) {
  await aws.kinesis.splitShard({ StreamName: 'in', ShardToSplit: shardId(0), NewStartingHashKey: `${2n ** 127n}` });
  await stream.active();
}

/** Kinesalite keeps a shard open for a second after it is split or merged. */
const untilClosed = (aws, shard) =>
  until(async () => {
    const request = { StreamName: 'in', ShardId: shardId(shard), ShardIteratorType: 'LATEST' };
    const { ShardIterator } = await aws.kinesis.getShardIterator(request);
    return !(await aws.kinesis.getRecords({ ShardIterator })).NextShardIterator;
  });

describe('kinesis_in', () => {
  test('reads every shard, through pages of the list, or the one that -s names', async () => {
    const aws = await startAws();
    await (await aws.stream('in', 3)).put(numbers(90));
    aws.intercept('kinesis ListShards', async ({ input }, pass) => {
      if (input.NextToken && input.StreamName) return { error: 'InvalidArgumentException' };
      const { Shards } = JSON.parse((await pass({ StreamName: 'in' })).body);
      return {
        json: input.NextToken ? { Shards: Shards.slice(1) } : { Shards: Shards.slice(0, 1), NextToken: 'more' },
      };
    });
    expect(sorted((await winnow(ALL)).events)).toEqual(numbers(90));
    const byShard = [];
    for (const shard of [0, 1, 2]) byShard.push(...(await winnow(`${ALL} -s ${shard}`)).events);
    expect(sorted(byShard)).toEqual(numbers(90));
    expect((await winnow(`${ALL} -s 3`)).stderr).toContain('has no shard 3; the last is 2');
    expect(sorted((await start(['--executor', 'threaded', '-j', '2', ALL]).done).events)).toEqual(numbers(90));
  });

  test('starts at the tip, or at a time', async () => {
    const aws = await startAws();
    const stream = await aws.stream('in');
    await stream.put(numbers(2));
    const time = (Math.floor(Date.now() / 1000) + 1) * 1000;
    await until(() => Date.now() > time);
    aws.intercept('kinesis GetRecords', async () => {
      if (aws.calls('kinesis GetRecords').length === 1) await stream.put(numbers(2, 2));
    });
    expect((await winnow(READ)).events).toEqual(numbers(2, 2));
    expect((await winnow(`${READ} --from ${new Date(time).toISOString()}`)).events).toEqual(numbers(2, 2));
  });

  test.each(['', '--lease-table leases'])(
    'reads parents before children through a split and a merge %s',
    async (flag) => {
      const aws = await startAws();
      const stream = await aws.stream('in');
      await stream.put(numbers(20));
      await split(aws, stream);
      await untilClosed(aws, 0);
      await stream.put(numbers(20, 20));
      await aws.kinesis.mergeShards({ StreamName: 'in', ShardToMerge: shardId(1), AdjacentShardToMerge: shardId(2) });
      await stream.active();
      await untilClosed(aws, 2);
      await stream.put(numbers(20, 40));
      const { events } = await winnow(`${ALL} ${flag}`);
      expect([...events.slice(0, 20), ...sorted(events.slice(20, 40)), ...events.slice(40)]).toEqual(numbers(60));
    },
  );

  test('follows a split that happens while it runs', async () => {
    const aws = await startAws();
    const stream = await aws.stream('in');
    const running = start(`${READ} -k`);
    await until(() => aws.calls('kinesis GetRecords').length > 0);
    await stream.put(numbers(10));
    await split(aws, stream);
    await stream.put(numbers(10, 10));
    await until(() => parseLines(running.stdout).length >= 20);
    running.child.kill('SIGTERM');
    expect(sorted((await running.done).events)).toEqual(numbers(20));
  });

  test('decodes KPL, gzip, CloudWatch Logs and text, and reports the rest', async () => {
    const aws = await startAws();
    const source = { owner: '1', logGroup: 'g', logStream: 's' };
    const logs = (messageType) =>
      gzipSync(JSON.stringify({ messageType, ...source, logEvents: [{ id: 'a', message: 'm' }] }));
    await (await aws.stream('in')).put([
      aggregate(['{"n":0}', '{"n":1}'].map((text) => Buffer.from(text))),
      gzipSync('{"n":2}\n{"n":3}\n'),
      logs('CONTROL_MESSAGE'),
      logs('DATA_MESSAGE'),
      Buffer.from([0xff]),
      Buffer.from('plain'),
    ]);
    const { events } = await winnow(`${ALL} err> $bad | print; $bad | select raw | print`);
    expect(events).toEqual([...numbers(4), { id: 'a', message: 'm', ...source }, '/w==', 'plain']);
  });

  test('resumes after its last record when throttled or when its iterator expires', async () => {
    const aws = await startAws();
    await (await aws.stream('in')).put(numbers(9));
    const errors = [undefined, 'ProvisionedThroughputExceededException', 'ExpiredIteratorException'];
    aws.intercept('kinesis GetRecords', ({ input }, pass) => {
      const error = errors.shift();
      return error ? { error } : pass({ ...input, Limit: 3 });
    });
    expect(await winnow(ALL)).toMatchObject({ code: 0, events: numbers(9) });
  });

  test('with --state, continues where the sinks left off', async () => {
    const aws = await startAws();
    const stream = await aws.stream('in', 2);
    const cwd = scratch();
    const run = () => winnow(['--state', 'state', `${READ} | firehose out`], { cwd });
    const records = aws.firehose.stream('out');
    expect((await run()).code).toBe(0);
    await stream.put(numbers(10));
    aws.failNext('firehose PutRecordBatch', 1, { error: 'AccessDeniedException' });
    expect((await run()).code).toBe(1);
    await run();
    await stream.put(numbers(10, 10));
    await run();
    expect(sorted(parseLines(records.join('')))).toEqual(numbers(20));
  });
});

test('kinesis_in with --state, killed before any record came, later reads what came meanwhile', async () => {
  const aws = await startAws();
  const stream = await aws.stream('in');
  const cwd = scratch();
  const args = ['--state', 'state', `${READ} -k`];
  const doomed = start(args, { cwd });
  await until(() => aws.calls('kinesis GetRecords').length > 0 && existsSync(`${cwd}/state/state.jsonl`));
  doomed.child.kill('SIGKILL');
  await doomed.done;
  await stream.put(numbers(2));
  expect((await winnow(['--for', '2', ...args], { cwd })).events).toEqual(numbers(2));
});

describe('kinesis_in --lease-table', () => {
  const LEASED = `${ALL} --lease-table leases`;
  const loads = async (aws) => {
    const owners = (await aws.items('leases').catch(() => [])).map(({ owner }) => owner?.S);
    return [...new Set(owners)].map((owner) => owner && owners.filter((other) => other === owner).length).join();
  };

  test('shares shards without repeats, and takes over those of a killed process', async () => {
    const aws = await startAws();
    const stream = await aws.stream('in', 4);
    const workflow = 'kinesis_in in -k -p 100 --from oldest --lease-table leases --lease-time 4s';
    const first = start(workflow);
    await stream.put(numbers(100));
    await until(async () => (await loads(aws)) === '4');
    const second = start(workflow);
    const seen = () => parseLines(first.stdout + second.stdout);
    await until(async () => (await loads(aws)) === '2,2');
    await stream.put(numbers(100, 100));
    await until(() => distinct(seen()).length === 200);
    expect([seen().length, second.stdout !== '']).toEqual([200, true]);

    first.child.kill('SIGKILL');
    await stream.put(numbers(100, 200));
    await until(() => distinct(seen()).length === 300);
    second.child.kill('SIGTERM');
    await second.done;
    expect(await winnow(LEASED)).toMatchObject({ code: 0, stdout: '' });
  });

  test('does not move past what a sink refused', async () => {
    const aws = await startAws();
    await (await aws.stream('in', 2)).put(numbers(10));
    expect((await winnow(`${LEASED} | firehose nowhere`)).code).toBe(1);
    expect(sorted((await winnow(LEASED)).events)).toEqual(numbers(10));
  });

  test('stores version 1 as documented, and refuses a later one', async () => {
    const aws = await startAws();
    const stream = await aws.stream('in');
    const { Records } = await stream.put(numbers(1));
    await winnow(LEASED);
    const [item] = await aws.items('leases');
    expect(item).toEqual({
      version: { N: '1' },
      stream: { S: 'in' },
      shard: { S: shardId(0) },
      since: { N: '0' },
      sequence: { S: Records[0].SequenceNumber },
      beat: { N: expect.any(String) },
    });
    await aws.dynamodb.putItem({ TableName: 'leases', Item: { ...item, version: { N: '2' } } });
    expect(await winnow(LEASED)).toMatchObject({ code: 1, stderr: expect.stringContaining('upgrade winnow') });
  });
});
