// Peak resident memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { BIN, usageIn, usageOf, WITH_USAGE, winnow } from '../commands.js';
import { inputs, scaled } from '../inputs.js';
import { WORKFLOWS } from '../jobs.js';
import { type Result, time } from '../result.js';

const STALL_MS = 5000;

function peak(measure: string, { seconds, megabytes }: { seconds: number; megabytes: number }, atMost: number): Result {
  return { measure, winnow: time(seconds), figure: megabytes, unit: 'MB', atMost };
}

async function withStalledReader(): Promise<{ seconds: number; megabytes: number }> {
  const start = performance.now();
  const child = spawn(process.execPath, [WITH_USAGE, BIN, 'json | print'], {
    stdio: [openSync(inputs.large(), 'r'), 'pipe', 'pipe'],
  });
  await setTimeout(STALL_MS);
  child.stdout?.resume();
  const { megabytes } = usageIn(await text(child.stderr as NodeJS.ReadableStream));
  return { megabytes, seconds: (performance.now() - start) / 1000 };
}

export async function* memory(): AsyncIterable<Result> {
  for (const name of ['filter', 'sum', 'select'] as const)
    yield peak(`${name}, one thread`, usageOf(winnow(['-j', '1', WORKFLOWS[name]], inputs.large())), 150);
  yield peak('select, all cores', usageOf(winnow([WORKFLOWS.select], inputs.large())), 250);
  yield peak(`reader stalled for ${STALL_MS / 1000} s, all cores`, await withStalledReader(), 250);
  yield peak('1 GB JSON array', usageOf(winnow([`read "${inputs.array()}" | count`])), 300);
  const { seconds, cpuSeconds } = usageOf(winnow([`read "${inputs.gzipFolder()}" | sum bytes -k host`]));
  yield { measure: 'folder of gzip files', winnow: time(seconds), figure: cpuSeconds / seconds, unit: 'cores busy' };
}

const SOAK_EVENTS = scaled(100_000_000);
const SOAK = `json | $all
  $all | uniq seq -c 200000 | null
  $all | match "status >= \`500\`" | keycount host | null
  $all | sum bytes -k seq -c 100000 | null
  $all | aggregate -k host --every 1m --time ts "n=count()" "p99=p99(bytes)" late> $late | null
  $late | null`;

/** Pipes one file through again and again. Each pass has more keys than the stages remember, so they keep evicting. */
export async function* soak(): AsyncIterable<Result> {
  const bytes = readFileSync(inputs.small());
  const child = spawn(process.execPath, [BIN, SOAK], { stdio: ['pipe', 'ignore', 'inherit'] });
  const highest = (): number =>
    (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'latin1'))?.[1]) * 1024) / 1e6;
  const peaks: number[] = [];
  for (let sent = 0; sent < SOAK_EVENTS; sent += scaled(6_000_000)) {
    await new Promise((resolve) => child.stdin.write(bytes, resolve));
    peaks.push(highest());
  }
  child.stdin.end();
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`the soak ended with ${code}`);
  const [early, last] = [peaks[peaks.length >> 2], peaks[peaks.length - 1]];
  yield {
    measure: `peak memory over ${SOAK_EVENTS / 1e6} million events, four stateful branches`,
    winnow: `${last.toFixed(0)} MB`,
    peer: `a quarter of the way ${early.toFixed(0)} MB`,
    figure: last / early,
    unit: 'x',
    atMost: 1.2,
  };
}
