import { describe, expect, test } from 'vitest';
import { numbers, sorted, startAws } from '../../support/aws.js';
import { jsonLines, start, until, winnow } from '../../support/command.js';

const THROTTLED = { error: 'ProvisionedThroughputExceededException' };

describe('dynamodbput', () => {
  test('stores every kind of value, so that dynamodbget gives it back', async () => {
    const aws = await startAws();
    await aws.table('things', { n: 'N' });
    const item = '{"n":9007199254740993,"s":"","b":false,"z":null,"l":[1.5,{"constructor":[]}],"m":{"a":"x"}}';
    expect((await winnow('json | dynamodbput things', { stdin: item })).code).toBe(0);
    const found = await winnow('json | dynamodbget things -j {n:n} | select dynamodb_result', { stdin: item });
    expect(found.stdout).toBe(`${item}\n`);
  });

  // Dynalite loses this name, so the test looks at the request, and answers with its item.
  test('writes __proto__ as a name, and warns where the SDK cannot read it back', async () => {
    const aws = await startAws();
    await aws.table('things', { n: 'N' });
    const stdin = '{"n":1,"__proto__":"x","m":{"__proto__":"y"}}';
    await winnow('json | dynamodbput things', { stdin });
    const { Item } = aws.calls('dynamodb BatchWriteItem')[0].input.RequestItems.things[0].PutRequest;
    aws.intercept('dynamodb BatchGetItem', () => ({ json: { Responses: { things: [Item] } } }));
    expect(JSON.stringify(Item)).toContain('"__proto__":{"S":"x"}');
    expect(await winnow('json | dynamodbget things -j {n:n} -l r | select r', { stdin })).toMatchObject({
      stdout: '{"n":1,"m":{"__proto__":"y"}}\n',
      stderr: expect.stringContaining('__proto__, so it is left out'),
    });
  });

  test.each([false, true])(
    'lets the last of a key win, and rejects only bad items (may not describe: %s)',
    async (denied) => {
      const aws = await startAws();
      await aws.table('things', { n: 'N' });
      aws.intercept('dynamodb DescribeTable', () => denied && { error: 'AccessDeniedException' });
      const bad = [7, {}, { n: 'text' }, { n: 2, big: 'x'.repeat(410_000) }];
      const stdin = [{ n: 1, v: 'old' }, { n: 2, v: 'kept' }, ...bad, { n: 1, v: 'new' }];
      const { events } = await winnow('json | dynamodbput things err> $bad; $bad | select event | print', { stdin });
      expect(events).toEqual(bad);
      expect((await aws.items('things')).map(({ v }) => v.S).sort()).toEqual(['kept', 'new']);
    },
  );

  test('sends again only the unprocessed items', async () => {
    const aws = await startAws();
    await aws.table('things', { n: 'N' });
    const sizes = [];
    aws.intercept('dynamodb BatchWriteItem', async ({ input: { RequestItems } }, pass) => {
      if (sizes.push(RequestItems.things.length) === 2) return THROTTLED;
      const left = RequestItems.things.splice(10);
      await pass({ RequestItems });
      return { json: { UnprocessedItems: left.length > 0 ? { things: left } : {} } };
    });
    expect((await winnow('json | dynamodbput things --retry-backoff-ms 1', { stdin: numbers(30) })).code).toBe(0);
    expect([sizes, (await aws.items('things')).length]).toEqual([[25, 15, 15, 5, 5], 30]);
  });
});

describe('dynamodbquery', () => {
  test('gets in batches, whatever keys repeat, are spelt oddly, are missing or are wrong', async () => {
    const aws = await startAws();
    const table = await aws.table('things', { n: 'N' });
    await table.put({ n: { N: '1' }, set: { NS: ['2'] }, bytes: { B: Buffer.from([1, 255]) } });
    await table.put({ n: { N: '1e21' } });
    aws.failNext('dynamodb BatchGetItem', 1, THROTTLED);
    const found = { n: 1, r: { n: 1, set: [2], bytes: '01ff' } };
    const stdin = `{"n":1.0}\n{"n":1e21}\n${jsonLines(numbers(250))}`;
    expect((await winnow('json | dynamodbget things -l r', { stdin })).events).toEqual([
      found,
      { n: 1e21, r: { n: 1e21 } },
      found,
    ]);
    expect(aws.calls('dynamodb BatchGetItem').length).toBeLessThan(10);
    const mixed = await winnow('json | dynamodbget things -l r -p', { stdin: [{ n: 'x' }, { n: 1 }, { n: 5 }] });
    expect(mixed).toMatchObject({ code: 3, events: [found, { n: 5 }] });
  });

  test('follows unprocessed keys and every page', async () => {
    const aws = await startAws();
    const table = await aws.table('things', { key: 'S', n: 'N' });
    for (const { n } of numbers(8))
      await table.put({ key: { S: 'a' }, n: { N: `${n}` }, pad: { S: 'x'.repeat(300_000) } });
    const gets = await winnow('json | dynamodbget things -j "{key:\'a\',n:n}" | select {n:dynamodb_result.n}', {
      stdin: numbers(8),
    });
    expect([gets.events, aws.calls('dynamodb BatchGetItem').length > 1]).toEqual([numbers(8), true]);

    const query = {
      key_condition_expression: '#k = :k',
      expression_attribute_names: { '#k': 'key' },
      expression_attribute_values: { ':k': 'a' },
    };
    const all = await winnow('json | dynamodbquery things -q QUERY -l r | select r[].{n:n}', { stdin: [query] });
    expect(all.events).toEqual([numbers(8)]);
    const scan = { filter_expression: 'n = :n', expression_attribute_values: { ':n': 7 } };
    expect((await winnow('json | dynamodbquery things -q scan -l r | select r.n', { stdin: [scan] })).events).toEqual([
      7,
    ]);
  });
});

describe('dynamodbdedup', () => {
  const DEDUP = 'dynamodbdedup seen -k n --create-table --shared-cache-across-threads';

  test("passes a key once, and reads and writes EventWinnower's items", async () => {
    const aws = await startAws();
    await (await aws.table('seen', { key: 'S' })).put({ key: { S: '"old"' } });
    const long = { n: 'x'.repeat(3000) };
    const stdin = [{ n: 'old' }, { n: 1, first: true }, { n: '1' }, { n: 1 }, long, long, {}, {}];
    const result = await winnow(`json | ${DEDUP}`, { stdin });
    expect(result.events).toEqual([{ n: 1, first: true }, { n: '1' }, long, {}, {}]);
    expect(result.stderr).toContain('events without `n` pass unchecked');
    const keys = ['"old"', '1', '"1"', expect.stringMatching(/^sha256:/)];
    const items = await aws.items('seen');
    expect(items).toEqual(expect.arrayContaining(keys.map((S) => ({ key: { S } }))));
    expect(items).toHaveLength(4);
  });

  test('passes an expired key, and renews one that is past half its life', async () => {
    const aws = await startAws();
    const table = await aws.table('seen', { key: 'S' });
    const now = Math.floor(Date.now() / 1000);
    for (const [n, left] of [-1, 400, 900].entries())
      await table.put({ key: { S: `${n}` }, ttl: { N: `${now + left}` } });
    expect((await winnow(`json | ${DEDUP} --ttl-seconds 1000`, { stdin: numbers(3) })).events).toEqual([{ n: 0 }]);
    const renewed = (await aws.items('seen')).filter(({ ttl }) => Number(ttl.N) >= now + 1000);
    expect(renewed.map(({ key }) => key.S).sort()).toEqual(['0', '1']);
  });

  test('enables expiry on a table that it creates, and forgets a cached key when it expires', async () => {
    const aws = await startAws();
    aws.intercept('dynamodb UpdateTimeToLive', () => ({ json: {} }));
    async function* stdin() {
      yield Buffer.from('{"n":1}\n');
      const isOver = ({ winnow_owner, ttl }) => !winnow_owner && Number(ttl.N) + 1 < Date.now() / 1000;
      await until(async () => (await aws.items('seen')).some(isOver));
      yield Buffer.from('{"n":1}\n');
    }
    expect((await winnow(`json | ${DEDUP} --ttl-seconds 1`, { stdin: stdin() })).events).toEqual([{ n: 1 }, { n: 1 }]);
    expect(aws.calls('dynamodb UpdateTimeToLive')[0].input.TimeToLiveSpecification).toEqual({
      Enabled: true,
      AttributeName: 'ttl',
    });
  });

  test('two processes pass each key once, even while each holds keys that the other meets', async () => {
    const aws = await startAws();
    const bucket = await aws.bucket('out');
    // Neither goes on until both have found that there is no table.
    aws.intercept(
      'dynamodb CreateTable',
      async () => void (await until(() => aws.calls('dynamodb CreateTable').length === 2)),
    );
    const inputs = [numbers(150), numbers(150).reverse()];
    const runs = await Promise.all(inputs.map((stdin) => start(`json | ${DEDUP} | s3buffer out`, { stdin }).done));
    expect(runs).toMatchObject(Array(2).fill({ code: 0, stderr: '' }));
    expect(sorted(await bucket.events())).toEqual(numbers(150));
  });

  test('forgets just the keys whose events were not written', async () => {
    const aws = await startAws();
    aws.firehose.stream('out');
    const stdin = [{ n: 0 }, { n: 1, big: 'x'.repeat(1_024_000) }, { n: 2 }];
    expect((await winnow(`json | ${DEDUP} | firehose nowhere`, { stdin: numbers(3) })).code).toBe(1);
    expect(await aws.items('seen')).toEqual([]);
    expect((await winnow(`json | ${DEDUP} | firehose out`, { stdin })).code).toBe(3);
    expect((await winnow(`json | ${DEDUP}`, { stdin: numbers(3) })).events).toEqual([{ n: 1 }]);
  });

  test('passes an event whose claim was written though the answer was lost', async () => {
    const aws = await startAws();
    aws.intercept('dynamodb PutItem', async (_call, pass) => {
      const answer = await pass();
      return aws.calls('dynamodb PutItem').length > 1 ? answer : { error: 'InternalServerError', status: 500 };
    });
    expect((await winnow(`json | ${DEDUP} --retry-backoff-ms 1`, { stdin: numbers(1) })).events).toEqual(numbers(1));
  });

  test('passes again what a killed process had claimed and not written', async () => {
    await startAws();
    const doomed = start(`json | ${DEDUP} | s3buffer out | print`);
    doomed.child.stdin.write(jsonLines(numbers(3)));
    await until(() => doomed.stdout === jsonLines(numbers(3)));
    doomed.child.kill('SIGKILL');
    await doomed.done;
    expect((await winnow(`json | ${DEDUP}`, { stdin: numbers(4) })).events).toEqual(numbers(4));
  });
});
