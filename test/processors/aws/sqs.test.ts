import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { distinct, notification, numbers, sorted, startAws } from '../../support/aws.js';
import { jsonLines, parseLines, start, until, winnow } from '../../support/command.js';

const DENIED = { error: 'AccessDenied', status: 403 };
const viaSns = (message) => ({ Type: 'Notification', Message: JSON.stringify(message) });
const viaEventBridge = (key, type = 'Object Created') => ({
  source: 'aws.s3',
  'detail-type': type,
  detail: { bucket: { name: 'data' }, object: { key } },
});
const contents = ({ events }) => events.map(({ sqs_receipt_handle, sqs_sent_timestamp, ...rest }) => rest);

/** A queue `jobs` that announces so many objects of ten events each. */
async function announce(aws, count, attributes) {
  const objects = numbers(count).map(({ n }) => [`${n}.gz`, gzipSync(jsonLines(numbers(10, 10 * n)))]);
  await aws.bucket('data', Object.fromEntries(objects));
  const messages = objects.map(([key]) => viaSns(notification('data', key)));
  return aws.queue('jobs', messages, attributes);
}

describe('sqs as a source', () => {
  test('understands every form of notification, and deletes nothing', async () => {
    const aws = await startAws();
    const bodies = ['plain', '{"a": 1}', notification('data', 'a+b%2B', 'c'), viaSns(notification('data', 'd'))];
    const queue = await aws.queue('jobs', [...bodies, viaEventBridge('e+f')]);
    const result = await winnow(`sqs ${queue.url} -w 0`);
    expect(contents(result)).toEqual([
      { sqs_body: 'plain' },
      { sqs_body: '{"a": 1}' },
      ...['a b+', 'c', 'd'].map((object_key) => ({ bucket_name: 'data', object_key })),
      { bucket_name: 'data', object_key: 'e f', object_key_raw: 'e+f' },
    ]);
    expect(result.events[0]).toMatchObject({
      sqs_receipt_handle: expect.any(String),
      sqs_sent_timestamp: expect.stringMatching(/^\d{13}$/),
    });
    expect(await queue.size()).toBe(5);
  });

  test('unwraps SNS messages, and with --delete retries only the deletions that failed', async () => {
    const aws = await startAws();
    const queue = await aws.queue('jobs', [{ Message: '{ "id": 9007199254740993 }' }, { Message: 'text' }, {}, 'bare']);
    aws.intercept('sqs DeleteMessageBatch', ({ input }) => {
      const Failed = input.Entries.map(({ Id }) => ({ Id, Code: 'InternalError', SenderFault: false }));
      return aws.calls('sqs DeleteMessageBatch').length === 1 && { json: { Successful: [], Failed } };
    });
    const { stdout } = await winnow(`sqs ${queue.arn} -w 0 -s m --delete | select [m]`);
    expect(stdout).toBe('[{"id":9007199254740993}]\n["text"]\n[null]\n["bare"]\n');
    expect(await queue.size()).toBe(0);
    expect(aws.calls('sqs DeleteMessageBatch').flatMap(({ input }) => input.Entries).length).toBeLessThanOrEqual(8);
  });

  test('gives back at once the messages that it did not use', async () => {
    const aws = await startAws();
    const queue = await aws.queue('jobs', ['a', 'b', 'c']);
    expect(contents(await winnow('sqs jobs -w 0 --delete | head -n 1'))).toEqual([{ sqs_body: 'a' }]);
    expect((await queue.drain()).sort()).toEqual(['b', 'c']);
    expect(await queue.size()).toBe(0);
  });

  test('keeps a message hidden while a stage holds it, gives nothing when idle, and flushes on SIGTERM', async () => {
    const aws = await startAws();
    const [queue, bucket] = [await aws.queue('jobs', ['a'], { VisibilityTimeout: '3' }), await aws.bucket('out')];
    const consumer = start('sqs jobs -k -w 0 --delete | s3buffer out');
    await until(() => aws.calls('sqs ChangeMessageVisibilityBatch').length >= 4);
    expect(await queue.size()).toBe(1);
    consumer.child.kill('SIGTERM');
    expect(await consumer.done).toMatchObject({ signal: 'SIGTERM', stderr: '' });
    expect(contents({ events: await bucket.events() })).toEqual([{ sqs_body: 'a' }]);
    expect(await queue.size()).toBe(0);
  });

  test('needs no right but to find the queue and receive', async () => {
    const aws = await startAws();
    await aws.queue('jobs', ['a']);
    aws.intercept('sqs GetQueueAttributes', () => DENIED);
    expect(await winnow('sqs jobs -w 0 | select sqs_body')).toMatchObject({ code: 0, stdout: '"a"\n', stderr: '' });
  });
});

describe('sqs as a sink', () => {
  test("keeps within the queue's limits, and sends an oversize event to err>", async () => {
    const aws = await startAws();
    const queue = await aws.queue('out', [], { MaximumMessageSize: '1024' });
    const events = [...numbers(25), { odd: '\uffff' }];
    const stdin = [{ big: 'x'.repeat(1024) }, ...events];
    const result = await winnow('json | sqs out err> $bad; $bad | select error | print', { stdin });
    expect(result).toMatchObject({ code: 0, events: ['the event takes 1034 bytes, and the limit is 1024'] });
    expect(parseLines((await queue.drain()).join('\n'))).toEqual(events);
  });

  test('gives FIFO messages a group, and does not lose equal events', async () => {
    const aws = await startAws();
    const queue = await aws.queue('out.fifo', [], { FifoQueue: 'true' });
    const stdin = [{ user: 'a b' }, { user: 'a b' }];
    await winnow('json | sqs out.fifo --group-id user', { stdin });
    expect(await queue.drain()).toHaveLength(2);
    await winnow('json | sqs out.fifo --deduplication-id user', { stdin });
    expect(await queue.drain()).toHaveLength(1);
  });

  test('a refused entry keeps only its own message from being deleted', async () => {
    const aws = await startAws();
    const [from, to] = [await aws.queue('jobs', ['a', 'bad', 'c']), await aws.queue('out')];
    aws.intercept('sqs SendMessageBatch', async ({ input }, pass) => {
      const bad = input.Entries.find(({ MessageBody }) => MessageBody === '"bad"');
      const Entries = input.Entries.filter((entry) => entry !== bad);
      const answer = Entries.length > 0 ? JSON.parse((await pass({ ...input, Entries })).body) : {};
      return {
        json: { ...answer, Failed: bad ? [{ Id: bad.Id, Code: 'InvalidMessageContents', SenderFault: true }] : [] },
      };
    });
    expect((await winnow('sqs jobs -w 0 --delete | select sqs_body | sqs out')).code).toBe(3);
    expect([await from.size(), await to.drain()]).toEqual([1, ['"a"', '"c"']]);
  });
});

describe('sqs_remove', () => {
  const workflow = 'sqs jobs -w 0 | s3event | match "n < `15`" | s3buffer out | sqs_remove jobs';

  test('deletes each message once, even if none of its records survive', async () => {
    const aws = await startAws();
    const [queue, bucket] = [await announce(aws, 3), await aws.bucket('out')];
    expect(await winnow(workflow)).toMatchObject({ code: 0, stderr: '' });
    expect([await queue.size(), (await bucket.events()).length]).toEqual([0, 15]);
    expect(aws.calls('sqs DeleteMessageBatch').flatMap(({ input }) => input.Entries)).toHaveLength(3);
  });

  test('keeps the messages whose records an earlier stage failed to write', async () => {
    const aws = await startAws();
    const queue = await announce(aws, 3);
    expect((await winnow(workflow)).code).toBe(1);
    expect(await queue.size()).toBe(2);
  });

  test('takes handles, and arrays of them, from any source', async () => {
    const aws = await startAws();
    const queue = await aws.queue('jobs', ['a', 'b', 'c']);
    const [a, b] = (await winnow('sqs jobs -w 0 | select sqs_receipt_handle')).events;
    const stdin = [{ h: a }, { h: [a, b] }];
    expect((await winnow('json | sqs_remove jobs -r h | s3buffer nowhere', { stdin })).code).toBe(1);
    expect(await queue.size()).toBe(3);
    expect((await winnow('json | sqs_remove jobs -r h | print', { stdin })).events).toEqual(stdin);
    expect(await queue.size()).toBe(1);
  });
});

describe('sqss3', () => {
  test('deletes what it read or has no need of, and leaves the rest for redrive', async () => {
    const aws = await startAws();
    await aws.bucket('data', { 'a b': '0', 'c.csv': 'n\n1\n', 'd+e': '2', broken: '3\n{\n' });
    const done = [notification('data', 'a+b', 'c.csv'), viaEventBridge('d+e')];
    const needless = [{ Event: 's3:TestEvent' }, viaEventBridge('old', 'Object Deleted')];
    const bad = [{ other: 1 }, 'text', notification('data', 'gone'), notification('data', 'broken')];
    const queue = await aws.queue('jobs', [...bad, ...done, ...needless]);
    const result = await winnow('sqss3 jobs -w 0 --until-empty');
    expect(result).toMatchObject({ code: 3, events: [3, 0, { n: '1' }, 2] });
    expect(result.stderr).toMatch(/not an S3 notification.*gone: no such object.*broken:2/s);
    expect(await queue.size()).toBe(bad.length);
  });

  test('loses nothing when it is killed again and again', async () => {
    const aws = await startAws();
    const [queue, bucket] = [await announce(aws, 40, { VisibilityTimeout: '2' }), await aws.bucket('out')];
    const workflow = 'sqss3 jobs -w 1 | match "n >= `5`" | s3buffer out -c 25 -t 1';
    // Each kill comes as the call arrives, and the call is lost with the process.
    for (const [name, nth] of [
      ['s3 GET', 6],
      ['s3 PUT', 2],
      ['sqs DeleteMessageBatch', 2],
      ['s3 PUT', 1],
    ]) {
      const consumer = start(workflow);
      let seen = 0;
      aws.intercept(
        name,
        () => ++seen >= nth && consumer.child.kill('SIGKILL') && { error: 'InternalError', status: 500 },
      );
      expect((await consumer.done).signal).toBe('SIGKILL');
      aws.intercept(name, undefined);
    }
    expect(await queue.size()).toBeGreaterThan(0);
    start(workflow);
    await until(async () => (await queue.size()) === 0);
    expect(distinct(await bucket.events())).toEqual(numbers(395, 5));
  });

  test('deletes no message while one of two sinks refuses', async () => {
    const aws = await startAws();
    const queue = await announce(aws, 6);
    aws.intercept('s3 PUT', () => DENIED);
    const result = await winnow('sqss3 jobs -w 0 | $all; $all | print; $all | match "n >= `0`" | s3buffer out -c 25');
    expect(result.code).toBe(1);
    expect(result.stderr).toMatch(/access denied; allow s3:PutObject on it\n$/);
    expect([await queue.size(), aws.calls('sqs DeleteMessageBatch')]).toEqual([6, []]);
  });

  test('shares a queue among processes and their threads', async () => {
    const aws = await startAws();
    const queue = await announce(aws, 24);
    // No object is served until all three consumers have taken messages.
    const workflow = 'sqss3 jobs -w 0 --until-empty --concurrency 1';
    aws.intercept('s3 GET', async () => void (await until(() => aws.calls('s3 GET').length >= 3)));
    const runs = await Promise.all([start(workflow).done, start(['--executor', 'threaded', '-j', '2', workflow]).done]);
    expect(runs.map(({ events }) => events.length > 0)).toEqual([true, true]);
    expect(sorted(runs.flatMap(({ events }) => events))).toEqual(numbers(240));
    expect(await queue.size()).toBe(0);
  });
});
