import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';

type Channel = typeof import('../src/channel/index.js');

const MESSAGE_BYTES = 32;
const BUILT_CHANNEL = new URL('../dist/channel.js', import.meta.url).href;

/**
 * Runs on both threads, as plain JavaScript, so that neither goes through jiti. Each message carries its number.
 * The receiver reports how many arrived in order.
 */
const THREAD = `
const { parentPort, workerData: { role, ring, port, messages } } = require('node:worker_threads');
import(${JSON.stringify(BUILT_CHANNEL)}).then(({ RingReader, RingWriter }) => {
  const message = new Uint8Array(${MESSAGE_BYTES});
  const number = new DataView(message.buffer);
  let arrived = 0;
  function check(bytes, at, end) {
    const n = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    if (n !== arrived++ || end - at !== message.length) throw new Error('message ' + (arrived - 1) + ' is wrong');
  }
  function send() {
    const writer = ring && new RingWriter(ring);
    for (let n = 0; n < messages; n++) {
      number.setInt32(0, n, true);
      if (writer) writer.write(message);
      else port.postMessage(message);
    }
    (writer ?? port).close();
  }
  function receive() {
    if (port) {
      port.on('message', (bytes) => check(bytes, 0, bytes.length));
      port.on('close', () => parentPort.postMessage(arrived));
    } else {
      const reader = new RingReader(ring);
      while (reader.next()) check(reader.bytes, reader.start, reader.end);
      parentPort.postMessage(arrived);
    }
  }
  parentPort.on('message', role === 'send' ? send : receive);
  parentPort.postMessage('ready');
});`;

/** Small messages a second from one thread to another, without the threads' start-up. */
export async function measureRing(messages: number): Promise<{ ringPerSecond: number; postMessagePerSecond: number }> {
  const { createRing }: Channel = await import(BUILT_CHANNEL);
  const ring = createRing({ capacity: 1 << 20 });
  const { port1, port2 } = new MessageChannel();
  return {
    ringPerSecond: await rate(messages, [
      new Worker(THREAD, { eval: true, workerData: { role: 'send', ring, messages } }),
      new Worker(THREAD, { eval: true, workerData: { role: 'receive', ring } }),
    ]),
    postMessagePerSecond: await rate(messages, [
      new Worker(THREAD, { eval: true, workerData: { role: 'send', port: port1, messages }, transferList: [port1] }),
      new Worker(THREAD, { eval: true, workerData: { role: 'receive', port: port2 }, transferList: [port2] }),
    ]),
  };
}

async function rate(messages: number, threads: [sender: Worker, receiver: Worker]): Promise<number> {
  const [sender, receiver] = threads;
  try {
    await Promise.all(threads.map((thread) => once(thread, 'message')));
    const start = performance.now();
    for (const thread of threads) thread.postMessage('go');
    // The sender says nothing more, so it wins the race only by failing.
    const [arrived] = await Promise.race([once(receiver, 'message'), once(sender, 'message')]);
    if (arrived !== messages) throw new Error(`${arrived} of ${messages} messages arrived`);
    return messages / ((performance.now() - start) / 1000);
  } finally {
    await Promise.all(threads.map((thread) => thread.terminate()));
  }
}
