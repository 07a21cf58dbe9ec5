// A Redis server and one worker process on this machine, against the local pool.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BIN, checkAgreement, isInstalled, race, usageOf, winnow } from '../commands.js';
import { FOLDER } from '../inputs.js';
import { LONG_TIMES, longJob, WORKFLOWS } from '../jobs.js';
import { cost, type Result, time } from '../result.js';

const SOCKET = join(FOLDER, 'redis.sock');

async function serve(program: string, args: readonly string[], ready: RegExp): Promise<ChildProcess> {
  const child = spawn(program, args);
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => ready.test(text) && resolve(text));
    child.on('exit', () => reject(new Error(`${program} ended`)));
  });
  return child;
}

export async function* cluster(): AsyncIterable<Result> {
  if (!isInstalled('redis-server')) return console.log('Skipped: redis-server is not installed.');
  const servers = [await serve('redis-server', ['--port', '0', '--unixsocket', SOCKET, '--save', ''], /ready to/i)];
  try {
    servers.unshift(
      await serve(process.execPath, [BIN, '-v', '--worker', SOCKET, '--allow-read', FOLDER], /listening/),
    );
    for (const name of ['filter', 'sum', 'uniq'] as const) {
      // A cluster takes a while to start, and is for long jobs.
      const workflow = longJob(WORKFLOWS[name]);
      const pair = [winnow(['--cluster', SOCKET, workflow]), winnow([workflow])];
      await checkAgreement(pair);
      const [driven, local] = race(pair);
      yield cost(`${name}, workers reading ${LONG_TIMES} large files`, driven, 'local pool', local, 1.5);
      const startUp = usageOf(winnow(['--cluster', SOCKET, WORKFLOWS[name]])).cpuSeconds;
      const driver = usageOf(pair[0]).cpuSeconds - startUp;
      const whole = usageOf(winnow(['-j', '1', workflow])).cpuSeconds;
      yield {
        measure: `${name}, the driver's processor time, less start-up`,
        winnow: time(driver),
        peer: `the whole job ${time(whole)}`,
        figure: (100 * driver) / whole,
        unit: '%',
      };
    }
  } finally {
    for (const server of servers) if (server.kill()) await once(server, 'exit');
  }
}
