import { cpSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { notification, startAws } from '../../support/aws.js';
import { parseLines, ROOT, scratch, start, until, winnow } from '../../support/command.js';
import { hasSharedData, sharedData } from '../../support/shared-data.js';

const FROM_FILE = ['-f', 'workflow.wn'];

function example(name) {
  const cwd = scratch();
  cpSync(`${ROOT}/workflows/${name}`, cwd, { recursive: true });
  return { cwd, text: (file) => readFileSync(`${cwd}/${file}`, 'utf8') };
}

async function stopWhen(running, condition) {
  await until(condition);
  running.child.kill('SIGTERM');
  expect(await running.done).toMatchObject({ signal: 'SIGTERM', stderr: '' });
}

test('s3-novel-items', async () => {
  const [aws, { cwd, text }] = [await startAws(), example('s3-novel-items')];
  await aws.bucket('logs', { 'a.gz': gzipSync(text('dns.jsonl')), b: text('dns.jsonl') });
  const queue = await aws.queue('dns-uploads', [notification('logs', 'a.gz'), notification('logs', 'b')]);
  const records = aws.firehose.stream('novel-domains');
  aws.intercept('dynamodb UpdateTimeToLive', () => ({ json: {} }));
  await stopWhen(start(FROM_FILE, { cwd }), async () => (await queue.size()) === 0);
  expect(parseLines(records.join(''))).toEqual([
    { domain: 'example.com', client: '10.0.0.5', time: '2026-01-05T09:00:00Z' },
    { domain: 'updates.example.org', client: '10.0.0.8', time: '2026-01-05T09:00:03Z' },
  ]);
});

test('athena-summaries', async () => {
  const [aws, { cwd }] = [await startAws(), example('athena-summaries')];
  const topic = await aws.topic('security-alerts');
  const rows = [
    ['build', '11', '["10.0.0.5"]'],
    ['root', '900', '["192.0.2.1","192.0.2.2"]'],
  ];
  Object.assign(aws.athena.query, { columns: ['user_name', 'failures', 'addresses'], rows });
  aws.bedrock.model.reply = (row) =>
    `<risk>${row.includes('root') ? 'high' : 'low'}</risk>\n<reason>Guessing.</reason>`;
  expect(await winnow(FROM_FILE, { cwd, env: { DAY: '2026-01-05' } })).toMatchObject({ code: 0, stderr: '' });
  expect(aws.calls('athena StartQueryExecution')[0].input.QueryString).toContain("day = '2026-01-05'");
  expect((await topic.published()).map(({ Message }) => JSON.parse(Message))).toEqual([
    { user_name: 'root', failures: '900', addresses: ['192.0.2.1', '192.0.2.2'], reason: 'Guessing.' },
  ]);
});

test('s3-to-kinesis', async () => {
  const [aws, { cwd, text }] = [await startAws(), example('s3-to-kinesis')];
  await aws.bucket('shop', { 'orders/1.jsonl.gz': gzipSync(text('orders.jsonl')), 'orders/README': 'no orders here' });
  const stream = await aws.stream('orders');
  for (let runs = 0; runs < 2; runs++)
    expect(await winnow(['--state', 'state', ...FROM_FILE], { cwd })).toMatchObject({ code: 0, stderr: '' });
  expect((await stream.records()).map(({ Data }) => `${Buffer.from(Data)}\n`).join('')).toBe(text('orders.jsonl'));
});

test.skipIf(!hasSharedData)('kinesis-geoip', async () => {
  const [aws, { cwd, text }] = [await startAws(), example('kinesis-geoip')];
  await (await aws.stream('connections')).put(parseLines(text('connections.jsonl')));
  const output = await aws.stream('external-connections');
  const env = { GEOIP_DB: sharedData('maxmind/GeoIP2-City-Test.mmdb') };
  await stopWhen(start(FROM_FILE, { cwd, env }), async () => (await output.events()).length >= 2);
  expect(await output.events()).toMatchObject([
    { source_ip: '81.2.69.160', geo: { country: 'GB', city: 'London' } },
    { source_ip: '89.160.20.112', geo: { country: 'SE' } },
  ]);
});
