import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { start, until } from './command.js';
import { freePort, isAvailable, startServer } from './server.js';

export { freePort };

export const hasRedis = isAvailable('redis-server');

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
  const child = await startServer('redis-server', [...flags, ...options], 'Ready to accept');
  const client = new Redis({ port, host: '127.0.0.1', password }).on('error', () => {});
  onTestFinished(() => client.disconnect());
  return { child, client, url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}` };
}

export async function startWorker(url, flags = [], options = {}) {
  const worker = start(['--worker', url, '-j', '1', '-v', ...flags], options);
  await until(() => worker.stderr.includes('listening'));
  return worker;
}
