// Replay, windows and live latency.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { BIN, ROOT, race, winnow } from '../commands.js';
import { access, dice } from '../events.js';
import { fileOf, inputs, scaled } from '../inputs.js';
import { WORKFLOWS } from '../jobs.js';
import { ordersCsv } from '../orders.js';
import { cost, type Result, time } from '../result.js';

const WARM_UP = 1000;

/** The 99th percentile of the milliseconds from writing a line to reading it back, at a line each millisecond. */
async function latency(program: string, args: readonly string[]): Promise<number> {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const sentAt: number[] = [];
  const delays: number[] = [];
  createInterface({ input: child.stdout }).on('line', () => delays.push(performance.now() - sentAt[delays.length]));
  const roll = dice(7);
  const start = performance.now();
  for (const count = WARM_UP + scaled(10_000); sentAt.length < count; await setTimeout(1)) {
    while (sentAt.length < Math.min(count, performance.now() - start)) {
      const line = `${JSON.stringify(access(sentAt.length, roll))}\n`;
      sentAt.push(performance.now());
      child.stdin.write(line);
    }
  }
  child.stdin.end();
  await once(child, 'close');
  if (delays.length !== sentAt.length) throw new Error(`${delays.length} of ${sentAt.length} lines came back`);
  const sorted = delays.slice(WARM_UP).sort((a, b) => a - b);
  return sorted[Math.floor(sorted.length * 0.99)];
}

export async function* timing(): AsyncIterable<Result> {
  const orders = (count: number): string => fileOf(`orders-${count}.csv`, () => [ordersCsv(count)]);
  const book = ['--replay', '-f', join(ROOT, 'workflows/order-book/workflow.wn')];
  const [day, one] = race([winnow(book, orders(92_000)), winnow(book, orders(1))]);
  yield {
    measure: 'order book, 92,000 orders, less start-up',
    winnow: time(day),
    peer: `one order ${time(one)}`,
    figure: (day - one) * 1000,
    unit: 'ms',
    atMost: 500,
  };

  const windows = 'json | aggregate -k host --every 1m --time ts "total=sum(bytes)"';
  const [windowed, sum] = race([windows, WORKFLOWS.sum].map((workflow) => winnow([workflow], inputs.million())));
  yield cost('windowed `aggregate`, a million events', windowed, '`sum`', sum, 2);

  const own = await latency(process.execPath, [BIN, 'json | match "status > `0`" | keycount host']);
  yield {
    measure: 'p99 from stdin to stdout, 1,000 events a second',
    winnow: `${own.toFixed(2)} ms`,
    peer: `\`cat\` ${(await latency('cat', [])).toFixed(2)} ms`,
    figure: own,
    unit: 'ms',
    atMost: 2,
  };
}
