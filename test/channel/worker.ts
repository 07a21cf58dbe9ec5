import { parentPort } from 'node:worker_threads';
import { CellReader, CellWriter, Queue, RingReader, RingWriter, waitAny } from '../../src/channel/index.js';
import { isMessage, messageOf } from './messages.js';

const jobs = {
  writeRing({ ring, count, longest, then = 'close' }) {
    const writer = new RingWriter(ring);
    for (let n = 0; n < count; n++) {
      const message = messageOf(n, longest);
      const cut = message.length >> 1;
      writer.write(n % 16 === 0 ? [message.subarray(0, cut), message.subarray(cut)] : message);
    }
    if (then === 'throw') throw new Error('out of cheese');
    if (then === 'exit') process.exit(3);
    writer.close();
  },

  readRing({ ring, index, longest }) {
    const reader = new RingReader(ring, index);
    let count = 0;
    let wrong = 0;
    while (reader.next()) if (!isMessage(count++, longest, reader.bytes, reader.start, reader.end)) wrong++;
    return { count, wrong };
  },

  /** Writes until told to stop, or until `count`; returns how many the queue accepted. */
  writeQueue({ queue, id, count }) {
    const writer = new Queue(queue);
    let n = 0;
    try {
      for (; n < count; n++) writer.write([id, n, n / 3]);
    } catch (error) {
      if (error.code !== 'closed') throw error;
    }
    return n;
  },

  readQueue({ queue, tally, count }) {
    const reader = new Queue(queue);
    const record = new Float64Array(3);
    const last = [-1, -1];
    let wrong = 0;
    while (reader.read(record)) {
      const [id, n, third] = record;
      if (n <= last[id] || third !== n / 3) wrong++;
      last[id] = n;
      Atomics.add(tally, id * count + n, 1);
    }
    return wrong;
  },

  writeCell({ cell, count }) {
    const writer = new CellWriter(cell);
    const record = new Float64Array(cell.width);
    for (let n = 1; n <= count; n++) writer.write(record.fill(n / 3));
    writer.close();
  },

  readCell({ cell }) {
    const reader = new CellReader(cell);
    const record = new Float64Array(cell.width);
    let last = 0;
    let wrong = 0;
    while (reader.read(record)) {
      if (record[0] <= last || record.some((number) => number !== record[0])) wrong++;
      last = record[0];
    }
    return { last, wrong };
  },

  /** Answers each message, on whichever ring it comes, with that ring's index. */
  echoAny({ rings, replies }) {
    const readers = rings.map((ring) => new RingReader(ring));
    const writer = new RingWriter(replies);
    const conditions = readers.map((reader) => reader.readable);
    for (;;) {
      const index = waitAny(conditions);
      if (readers[index].tryNext()) writer.write(Uint8Array.of(index));
      else if (readers[index].done) return;
    }
  },
};

parentPort.on('message', ({ job, args }) => parentPort.postMessage(jobs[job](args)));
