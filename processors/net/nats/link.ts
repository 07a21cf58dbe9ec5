// This file and those that import it load the NATS client, so the processors import them only in `open`.
import { JetStreamApiCodes, JetStreamApiError, type JetStreamManager, jetstreamManager } from '@nats-io/jetstream';
import {
  type Authenticator,
  connect,
  credsAuthenticator,
  type NatsConnection,
  nkeyAuthenticator,
} from '@nats-io/transport-node';
import { messageOf, RunError, type Stage } from 'winnow-events';
import { hashText } from '../../shared/hash.js';
import type { ServerFlags } from './options.js';
import type { Server } from './server.js';

/** A connection that mends itself, and the stream that has the subject. */
export interface Link {
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
  readonly stream: string;
}

const CONNECT_MS = 10_000;
const RECONNECT_MS = 250;
/** Two unanswered pings end a connection. */
const PING_MS = 10_000;

export const hasCode = (error: unknown, code: number): boolean =>
  error instanceof JetStreamApiError && error.code === code;

function authenticatorOf({ creds, nkeySeed }: Server): Authenticator | undefined {
  // The client's parser wants bare line ends, and one after the last line.
  if (creds !== undefined) return credsAuthenticator(Buffer.from(`${creds.replaceAll('\r', '')}\n`));
  return nkeySeed === undefined ? undefined : nkeyAuthenticator(Buffer.from(nkeySeed.trim()));
}

async function reportOutages(connection: NatsConnection, name: string, stage: Stage): Promise<void> {
  for await (const { type } of connection.status()) {
    if (type === 'disconnect') stage.warn(`lost the connection to ${name}; trying again`);
    if (type === 'reconnect') stage.count('reconnections');
  }
}

async function streamFor(subject: string, flags: ServerFlags, { streams }: JetStreamManager): Promise<string> {
  const found: string[] = [];
  for await (const name of streams.names(subject)) if (name === (flags.stream ?? name)) found.push(name);
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new RunError(`${subject} is in several streams: ${found.join(', ')}`, 'add --stream NAME');
  if (!flags.create) {
    throw new RunError(
      `no stream ${flags.stream ? `called ${flags.stream} ` : ''}has ${subject}`,
      '--create makes one',
    );
  }
  // Processes that start together arrive at the same name, and making the same stream twice is allowed.
  const name = flags.stream ?? `${subject.replace(/[^\w-]/g, '_').slice(0, 100)}-${hashText(subject).toString(36)}`;
  await streams.add({ name, subjects: [subject] });
  return name;
}

export async function openLink(server: Server, subject: string, flags: ServerFlags, stage: Stage): Promise<Link> {
  let connection: NatsConnection;
  try {
    connection = await connect({
      ...server.options,
      authenticator: authenticatorOf(server),
      name: 'winnow',
      timeout: CONNECT_MS,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_MS,
      pingInterval: PING_MS,
      noAsyncTraces: true,
    });
  } catch (error) {
    throw new RunError(`cannot connect to ${server.name}: ${messageOf(error)}`);
  }
  void reportOutages(connection, server.name, stage);
  try {
    const manager = await jetstreamManager(connection);
    return { connection, manager, stream: await streamFor(subject, flags, manager) };
  } catch (error) {
    await connection.close();
    if (error instanceof RunError) throw error;
    const isOff =
      (error as Error).name === 'JetStreamNotEnabled' ||
      hasCode(error, JetStreamApiCodes.JetStreamNotEnabledForAccount);
    throw new RunError(`${server.name}: ${messageOf(error)}`, isOff ? 'start nats-server with --jetstream' : undefined);
  }
}
