import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { wholeLines } from '../../../processors/net/tcp/whole-lines.js';
import { jsonLines, start, until, winnow } from '../../support/command.js';

const numbered = (count, from = 0) => Array.from({ length: count }, (_, i) => ({ n: from + i }));

async function listening(rest = '', port = 0) {
  const running = start(['-v', `tcp_in ${port} ${rest}`]);
  const [, host, bound] = await until(() => /listening on ([\d.]+):(\d+)/.exec(running.stderr));
  return Object.assign(running, { host, port: Number(bound) });
}

async function client({ port }, options = {}) {
  const socket = connect({ host: '127.0.0.1', port, ...options }).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket.resume(), 'connect');
  return socket;
}

/** A listener of the test's own, which gathers what it is sent. */
async function collector() {
  const gathered = { text: '' };
  const server = createServer((socket) => {
    socket.on('data', (bytes) => {
      gathered.text += bytes;
    });
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(gathered, { server, port: server.address().port });
}

test('events cross between processes byte for byte, on loopback by default', async () => {
  const receiver = await listening('--once');
  const stdin = `{"b":1.10,"2":12345678901234567890}\n"é"\n${jsonLines(numbered(50_000))}`;
  expect(await winnow(`json | tcp_out 127.0.0.1:${receiver.port}`, { stdin })).toMatchObject({ code: 0, stderr: '' });
  expect(await receiver.done).toMatchObject({ code: 0, stdout: stdin });
  expect(receiver.host).toBe('127.0.0.1');
});

test("clients' half-sent lines never mix, and a silent client holds nobody up", async () => {
  const receiver = await listening();
  const [silent, ...sockets] = await Promise.all(Array.from({ length: 21 }, () => client(receiver)));
  silent.write('{"n":');
  for (const socket of sockets) socket.write('{"n":');
  await sleep(50);
  for (const [n, socket] of sockets.entries()) socket.end(`${n}}`);
  await until(() => receiver.stdout.split('\n').length > 20);
  receiver.child.kill('SIGTERM');
  expect((await receiver.done).events.sort((a, b) => a.n - b.n)).toEqual(numbered(20));
});

test('a bad or long line is rejected with its number, and the client goes on', async () => {
  const receiver = await listening('--once --max-line 100 err> $bad | print; $bad | print');
  (await client(receiver)).end(`{"n":0}\n${'x'.repeat(300_000)}\nnope\n{"n":1}\r\n`);
  expect((await receiver.done).events).toMatchObject([
    { n: 0 },
    { error: expect.stringContaining('--max-line'), position: expect.stringMatching(/:2$/), raw: 'x'.repeat(100) },
    { position: expect.stringMatching(/:3$/), raw: 'nope' },
    { n: 1 },
  ]);
});

test('half a line from a client that broke off is not an event, and a client sending a zip file is let go', async () => {
  const receiver = await listening('--lines');
  const broken = await client(receiver);
  broken.write('whole\nhal');
  await until(() => receiver.stdout !== '');
  broken.resetAndDestroy();
  (await client(receiver)).end('PK\x03\x04 and so on, at some length\n');
  await until(() => receiver.stderr.includes('cut off') && receiver.stderr.includes('zip'));
  (await client(receiver)).end('last');
  await until(() => receiver.stdout.includes('last'));
  expect(receiver.stdout).toBe('"whole"\n"last"\n');
});

test('clients beyond --max-clients are turned away', async () => {
  const receiver = await listening('--max-clients 1');
  await client(receiver);
  await once(await client(receiver), 'close');
  await until(() => receiver.stderr.includes('turned away'));
});

test('an interrupt ends the listener even if a client never closes', async () => {
  const receiver = await listening('| sum n');
  const stubborn = await client(receiver, { allowHalfOpen: true });
  stubborn.write('{"n":1}\n');
  await sleep(200);
  receiver.child.kill('SIGTERM');
  await once(stubborn, 'end');
  stubborn.write('{"n":2}\n');
  expect(await receiver.done).toMatchObject({ signal: 'SIGTERM', events: [{ key: 'total', count: 3 }] });
});

test('a listener restarted in mid-stream misses nothing', async () => {
  const first = await listening();
  const producer = start(`json | tcp_out ${first.port} --retry 20`);
  let sent = 0;
  const feeding = setInterval(() => producer.child.stdin.write(jsonLines(numbered(20, 20 * sent++))), 2);
  onTestFinished(() => clearInterval(feeding));
  await until(() => first.stdout !== '');
  first.child.kill('SIGTERM');
  const before = await first.done;
  const second = await listening('--once', first.port);
  await until(() => second.stdout !== '');
  clearInterval(feeding);
  producer.child.stdin.end();
  expect(await producer.done).toMatchObject({ code: 0 });
  expect(before.stdout + (await second.done).stdout).toBe(jsonLines(numbered(20 * sent)));
});

test.skipIf(!existsSync('/proc/self/status'))('a slow consumer slows the producer, and neither grows', async () => {
  const megabytes = ({ child }) => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;
  const consumer = await listening('--once');
  let received = 0;
  consumer.child.stdout.removeAllListeners('data').pause();
  const producer = start(['-j', '1', `json | tcp_out ${consumer.port}`]);
  const block = jsonLines(numbered(1000).map(({ n }) => ({ n, padding: 'x'.repeat(1000) })));
  const [blocks, { stdin }] = [300, producer.child];
  let taken = 0;
  const feeding = (async () => {
    for (; taken < blocks; taken++) await new Promise((resolve) => stdin.write(block, resolve));
  })();

  // While nothing reads the consumer's output, the producer comes to a stop with only its buffers full.
  await until(() => taken > 0);
  for (let before = -1; taken !== before; await sleep(700)) before = taken;
  expect(taken).toBeLessThan(blocks / 4);
  consumer.child.stdout
    .on('data', (text) => {
      received += text.length;
    })
    .resume();
  await feeding;
  await until(() => received === blocks * block.length);
  // Either would be over this if it had kept the 300 MB.
  expect(Math.max(megabytes(producer), megabytes(consumer))).toBeLessThan(280);
});

test('tcp_out --lines sends one line for each event', async () => {
  const sink = await collector();
  const result = await winnow(`json | tcp_out ${sink.port} --lines | print`, { stdin: ['a b', 'c\nd', { n: 1 }] });
  expect(result.events).toHaveLength(3);
  expect(sink.text).toBe('a b\nc\\nd\n{"n":1}\n');
});

test('a port that is taken, or that nothing listens on, fails the run', async () => {
  const { port, server } = await collector();
  expect(await winnow(`tcp_in ${port}`)).toMatchObject({ code: 1, stderr: expect.stringContaining('in use') });
  await once(server.close(), 'close');
  const { code, stderr } = await winnow(`emit 1 | tcp_out ${port} --retry 1`);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`127.0.0.1:${port}: connection refused; --retry`)]);
});

test.each(['tcp_in 70000', 'tcp_in host', 'tcp_in ::1:80', 'json | tcp_out host:0'])(
  '%s is refused',
  async (workflow) => {
    expect(await winnow(['--check', workflow])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('not an address'),
    });
  },
);

test('which lines are too long does not depend on how the bytes arrive', async () => {
  const packets = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', 'c', '\n'), maxLength: 20 }));
  const property = fc.asyncProperty(packets, fc.integer({ min: 1, max: 8 }), async (parts, longest) => {
    let seen = '';
    const refuse = async () => {
      seen += '!';
    };
    const stream = parts.map((part) => Buffer.from(part));
    for await (const bytes of wholeLines(stream, longest, refuse)) seen += bytes;
    expect(seen).toBe(parts.join('').replace(new RegExp(`.{${longest + 1},}\\n?`, 'g'), '!'));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
