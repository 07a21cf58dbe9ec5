import { describe, expect, test } from 'vitest';
import { numbers, sorted, startAws } from '../../support/aws.js';
import { jsonLines, parseLines, start, until, winnow } from '../../support/command.js';

/** Fails every third record of a call the first time that it is sent, and passes the rest on. */
function failingSome(resultsName) {
  const seen = new Set();
  return async ({ input }, pass) => {
    const fails = input.Records.map(({ Data }, at) => at % 3 === 1 && !seen.has(Data) && Boolean(seen.add(Data)));
    await pass({ ...input, Records: input.Records.filter((_, at) => !fails[at]) });
    return { json: { [resultsName]: fails.map((failed) => (failed ? { ErrorCode: 'ServiceUnavailable' } : {})) } };
  };
}

describe('firehose', () => {
  test('keeps within the limits of a call, and rejects a record that is too large', async () => {
    const aws = await startAws();
    const records = aws.firehose.stream('out');
    const events = [...numbers(1100), ...numbers(6).map(() => ({ text: 'x'.repeat(900_000) }))];
    const result = await winnow('json | firehose out', { stdin: [...events, { text: 'x'.repeat(1_024_000) }] });
    expect(result).toMatchObject({ code: 3, stderr: expect.stringContaining('the limit is 1024000') });
    expect(records.join('') === jsonLines(events)).toBe(true);
    expect(aws.calls('firehose PutRecordBatch').length).toBeLessThanOrEqual(8);
  });

  test('sends again only the records that failed', async () => {
    const aws = await startAws();
    const records = aws.firehose.stream('out');
    aws.intercept('firehose PutRecordBatch', failingSome('RequestResponses'));
    expect((await winnow('json | firehose out', { stdin: numbers(700) })).code).toBe(0);
    expect(sorted(parseLines(records.join('')))).toEqual(numbers(700));
  });

  test('waits out throttling, and fails the run if it does not end', async () => {
    const aws = await startAws();
    const records = aws.firehose.stream('out');
    const busy = { error: 'ServiceUnavailableException', status: 503 };
    aws.failNext('firehose PutRecordBatch', 2, busy);
    expect((await winnow('json | firehose out --retry 2', { stdin: numbers(1) })).code).toBe(0);
    aws.failNext('firehose PutRecordBatch', 3, busy);
    expect((await winnow('json | firehose out --retry 2', { stdin: numbers(1, 1) })).code).toBe(1);
    aws.intercept('firehose PutRecordBatch', () => ({
      json: { RequestResponses: [{ ErrorCode: 'InternalFailure' }] },
    }));
    const result = await winnow('json | firehose out --retry 1', { stdin: numbers(1, 2) });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('1 of its events: InternalFailure') });
    expect(records).toEqual(['{"n":0}\n']);
  });

  test('defangs what it sends and not what it passes on, and flushes while input stays open', async () => {
    const aws = await startAws();
    const records = aws.firehose.stream('out');
    const running = start('json | firehose out -d | print');
    running.child.stdin.write('{"u":"http://a.b","x":1.5}\n');
    await until(() => records.length > 0 && running.stdout);
    expect([records, running.stdout]).toEqual([['{"u":"hxxp://a[.]b","x":1.5}\n'], '{"u":"http://a.b","x":1.5}\n']);
  });

  test('holds its source back while the service is slow', async () => {
    const aws = await startAws();
    const records = aws.firehose.stream('out');
    let [read, mostAhead] = [0, 0];
    async function* stdin() {
      for (; read < 10_000; read += 500) {
        mostAhead = Math.max(mostAhead, read - records.length);
        yield Buffer.from(jsonLines(numbers(500, read)));
      }
    }
    await winnow('json | firehose out', { stdin: stdin() });
    expect(records).toHaveLength(10_000);
    expect(mostAhead).toBeLessThanOrEqual(3000);
  });
});

describe('kinesis_out', () => {
  test('loses and repeats nothing through partial failures', async () => {
    const aws = await startAws();
    const stream = await aws.stream('out', 2);
    aws.intercept('kinesis PutRecords', failingSome('Records'));
    expect((await winnow('json | kinesis_out out', { stdin: numbers(1100) })).code).toBe(0);
    expect(sorted(await stream.events())).toEqual(numbers(1100));
  });

  test('takes the JSON text of the key, and hashes a long one', async () => {
    const aws = await startAws();
    const stream = await aws.stream('out');
    await winnow('json | kinesis_out out -p k', { stdin: [{ k: 'a' }, {}, { k: 'x'.repeat(300) }] });
    const keys = (await stream.records()).map(({ PartitionKey }) => PartitionKey);
    expect(keys).toEqual(['"a"', 'null', expect.stringMatching(/^sha256:/)]);
  });

  test('waits for a stream that it creates, and deletes no other', async () => {
    const aws = await startAws();
    const old = await aws.stream('old');
    for (const name of ['old', 'new'])
      expect((await winnow(`json | kinesis_out ${name} -c -s 2 -d`, { stdin: numbers(3) })).code).toBe(0);
    expect(aws.calls('kinesis DeleteStream').map(({ input }) => input.StreamName)).toEqual(['new']);
    expect(await old.events()).toEqual(numbers(3));
  });
});

describe('sns', () => {
  test('finds a topic by name, publishes ten at a time, and rejects an oversize event', async () => {
    const aws = await startAws();
    const topic = await aws.topic('alerts');
    const result = await winnow('json | sns alerts -s Hello', { stdin: ['x'.repeat(262_144), ...numbers(21)] });
    expect(result.code).toBe(3);
    const expected = numbers(21).map((event) => ({ Subject: 'Hello', Message: JSON.stringify(event) }));
    expect(await topic.published()).toMatchObject(expected);
    expect(aws.calls('sns PublishBatch').map(({ body }) => `${body}`.match(/\.Id=/g).length)).toEqual([10, 10, 1]);
  });

  test('indents, defangs, and cuts between characters', async () => {
    const aws = await startAws();
    const topic = await aws.topic('alerts');
    await winnow(`json | sns ${topic.arn} -p -d`, { stdin: [{ u: 'https://a.b' }] });
    await winnow(`json | sns ${topic.arn} -t 4`, { stdin: ['aéé'] });
    expect((await topic.published()).map(({ Message }) => Message)).toEqual(['{\n  "u": "hxxps://a[.]b"\n}', 'é"']);
  });

  test('creates a FIFO topic and publishes to it', async () => {
    const aws = await startAws();
    expect(await winnow('json | sns new.fifo -c --group-id n', { stdin: numbers(1, 7) })).toMatchObject({ code: 0 });
    expect(`${aws.calls('sns PublishBatch')[0].body}`).toMatch(/MessageGroupId=7/);
    expect((await winnow(`json | sns new.fifo -s ${'x'.repeat(100)}`)).code).toBe(2);
  });
});
