// What the tests that need an installed server share.
import { spawn, spawnSync } from 'node:child_process';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { until } from './command.js';

/** Where a server is not installed its tests are skipped, except in CI. */
export const isAvailable = (program, probe = '--version') =>
  Boolean(process.env.CI) || spawnSync(program, [probe]).status === 0;

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a server that is killed when the test ends, and resolves to its process once it has logged `ready`. */
export async function startServer(program, args, ready) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      log += text;
    });
  }
  child.on('error', (error) => {
    log += error.message;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(() => log.includes(ready) || child.exitCode !== null);
  if (!log.includes(ready)) throw new Error(`${program} did not start: ${log}`);
  return child;
}
