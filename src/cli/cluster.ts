// `--worker` and `--cluster`.
import { realpathSync } from 'node:fs';
import { messageOf, UsageError } from '../event/errors.js';
import { readDuration } from '../event/time/index.js';
import { type Cluster, prepareDriver } from '../executor/cluster/driver.js';
import { Server } from '../executor/cluster/redis.js';
import { type Shift, startShift } from '../executor/cluster/shift.js';
import { usableCores } from '../executor/cores.js';
import type { Execution, Job } from '../executor/job.js';
import type { Session } from './command.js';
import { threadingOf } from './settings.js';

/** A task costs about a millisecond in Redis, so each should be worth several. */
const CHUNK_BYTES = 8_000_000;
const DEFAULT_WAIT = '10s';

export async function serveAsWorker({ flags, surroundings, plugins, messages }: Session): Promise<void> {
  const { env, workerUrl } = surroundings;
  if (flags.words.length > 0 || flags.file !== undefined) {
    throw new UsageError('a worker takes no workflow', 'give that to the driver: winnow --cluster URL WORKFLOW');
  }
  const address = flags.worker as string;
  const { name } = new Server(address);
  const orders = {
    address,
    plugins,
    folders: (flags.allowRead ?? []).map(realFolder),
    allowJs: flags.allowJs ?? false,
  };
  const count = threadingOf(flags, env).threads ?? usableCores();
  const shift = startShift(count, orders, workerUrl, { env, warn: messages.warn });
  surroundings.onInterrupt(shift.stop);
  await shift.ready;
  messages.debug(`${count} workers are listening on ${name}`);
  await shift.ended;
}

function realFolder(folder: string): string {
  try {
    return realpathSync.native(folder);
  } catch (error) {
    throw new UsageError(`--allow-read: ${messageOf(error)}`);
  }
}

export function prepareOnCluster(job: Job, { flags, surroundings: { env } }: Session): Promise<Execution> {
  const waitMs = readDuration(env.WINNOW_CLUSTER_WAIT || DEFAULT_WAIT);
  if (waitMs === undefined) throw new UsageError('WINNOW_CLUSTER_WAIT must be a duration such as 5m');
  if (flags.executor !== undefined) throw new UsageError('--cluster and --executor cannot be used together');
  const settings = env.WINNOW_CHUNK_BYTES ? job.settings : { ...job.settings, chunkBytes: CHUNK_BYTES };
  const address = flags.cluster as string;
  return prepareDriver(
    { ...job, settings },
    address === 'local' ? localCluster(job, waitMs) : remoteCluster(address, waitMs),
  );
}

function remoteCluster(address: string, waitMs: number): Cluster {
  const server = new Server(address);
  return { name: server.name, waitMs, open: async () => server, close: async () => {} };
}

/** These workers serve only this run, so they may do whatever it may. */
function localCluster({ threading, plugins, workerUrl, host }: Job, waitMs: number): Cluster {
  let redis: { stop(): Promise<void> } | undefined;
  let shift: Shift | undefined;
  return {
    name: 'a local Redis',
    waitMs,
    async open(onFailure) {
      const started = await (await import('../executor/cluster/local.js')).startLocalRedis();
      redis = started;
      const orders = { address: started.address, plugins, folders: ['/'], allowJs: true };
      shift = startShift(threading.threads ?? usableCores(), orders, workerUrl, host);
      shift.ended.catch(onFailure);
      await shift.ready;
      return new Server(started.address);
    },
    async close() {
      shift?.stop();
      await shift?.ended.catch(() => {});
      await redis?.stop();
    },
  };
}
