import { spawn, spawnSync } from 'node:child_process';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { start, until } from './command.js';

/** Where the server is not installed its tests are skipped, except in CI. */
export const hasRedis = Boolean(process.env.CI) || spawnSync('redis-server', ['--version']).status === 0;

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A server on loopback for the length of one test. */
export async function startRedis({ password, options = [] } = {}) {
  const port = await freePort();
  const flags = [
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--save',
    '',
    ...(password ? ['--requirepass', password] : []),
  ];
  const child = spawn('redis-server', [...flags, ...options], { stdio: ['ignore', 'pipe', 'inherit'] });
  let log = '';
  child.stdout.on('data', (text) => {
    log += text;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(() => log.includes('Ready to accept'));
  const client = new Redis({ port, host: '127.0.0.1', password }).on('error', () => {});
  onTestFinished(() => client.disconnect());
  return { child, client, url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}` };
}

export async function startWorker(url, flags = [], options = {}) {
  const worker = start(['--worker', url, '-j', '1', '-v', ...flags], options);
  await until(() => worker.stderr.includes('listening'));
  return worker;
}
