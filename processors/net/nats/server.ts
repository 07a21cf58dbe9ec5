// Where the server is and how to log in. Secrets go to the client library alone: messages use `name`.
import { isIP } from 'node:net';
import type { NodeConnectionOptions } from '@nats-io/transport-node';
import { decodeText, type Stage, UsageError } from 'winnow-events';
import type { ServerFlags } from './options.js';

export interface Server {
  readonly name: string;
  readonly options: NodeConnectionOptions;
  /** The contents of a .creds file. */
  readonly creds: string | undefined;
  readonly nkeySeed: string | undefined;
}

const DEFAULT_URL = 'nats://127.0.0.1:4222';

function partsOf(written: string): { host: string; secure: boolean; user: string; password: string } {
  try {
    // A login needs the scheme, by which reports know to hide it.
    const url = new URL(/:\/\/|@/.test(written) ? written : `nats://${written}`);
    const [user, password] = [url.username, url.password].map(decodeURIComponent);
    if (/^(nats|tls):$/.test(url.protocol) && url.host !== '' && /^\/?$/.test(url.pathname + url.search + url.hash)) {
      return { host: url.host, secure: url.protocol === 'tls:', user, password };
    }
  } catch {
    // The error would quote the URL, password and all.
  }
  const hint = 'write nats://[USER:PASSWORD@]HOST[:PORT], or tls://, with any , / # ? or % in the password as %XX';
  throw new UsageError("the server's address is not a NATS URL", hint);
}

export function serverOf(flags: ServerFlags, stage: Stage): Server {
  const { env } = process;
  const read = (path: string | undefined): string | undefined => (path ? decodeText(stage.readFile(path)) : undefined);
  const written = flags.server ?? (env.NATS_URL || DEFAULT_URL);
  // A comma in a password would make its first half a host, whose name is shown.
  const urls = written.split(written.includes('@') ? /,\s*(?=\w+:\/\/|[^@]*$)/ : /,\s*/).map(partsOf);
  const { user, password } = urls.find((url) => url.user !== '') ?? {};
  const fromEnvironment = env.NATS_TOKEN ? { token: env.NATS_TOKEN } : { user: env.NATS_USER, pass: env.NATS_PASSWORD };
  const fromUrl = password ? { user, pass: password } : { token: user };
  // Unless told the `host`, the client checks the certificate of a server given by number against `localhost`.
  const host = urls.map((url) => url.host.replace(/^\[|\]?:\d+$|\]$/g, '')).find(isIP);
  const tls = { host, ca: read(env.NATS_CA), cert: read(env.NATS_CERT), key: read(env.NATS_KEY) };
  const secure = urls.some((url) => url.secure) || tls.ca !== undefined || tls.cert !== undefined;
  const servers = urls.map((url) => url.host);
  return {
    name: servers.join(','),
    options: { servers, ...(user === undefined ? fromEnvironment : fromUrl), ...(secure && { tls }) },
    creds: read(flags.creds ?? env.NATS_CREDS),
    nkeySeed: read(env.NATS_NKEY),
  };
}
