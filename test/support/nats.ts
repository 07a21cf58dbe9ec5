import { once } from 'node:events';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { onTestFinished } from 'vitest';
import { scratch } from './command.js';
import { freePort, isAvailable, startServer } from './server.js';

export const hasNats = isAvailable('nats-server');

/** A JetStream server on loopback for the length of one test. `config` is the text of its configuration file. */
export async function startNats({ config = '', jetstream = true } = {}) {
  const [port, folder] = [await freePort(), scratch({ 'nats.conf': `${config}\n` })];
  const flags = ['--addr', '127.0.0.1', '--port', String(port), '--config', `${folder}/nats.conf`];
  if (jetstream) flags.push('--jetstream', '--store_dir', folder);
  let child;
  const server = {
    host: `127.0.0.1:${port}`,
    url: `nats://127.0.0.1:${port}`,
    /** After `stop`, it comes back on the same port with the same streams. */
    async start() {
      child = await startServer('nats-server', flags, 'Server is ready');
    },
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      await once(child, 'exit');
    },
    async manager() {
      const connection = await connect({ servers: server.url, reconnect: false });
      onTestFinished(() => connection.close());
      return jetstreamManager(connection);
    },
  };
  await server.start();
  return server;
}
