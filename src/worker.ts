// Where every worker thread starts.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { WorkerOrders } from './executor/cluster/worker.js';
import type { AheadOrders } from './executor/library/ahead.js';
import type { PoolOrders } from './executor/pool/orders.js';
import type { CopyOrders } from './executor/threaded/orders.js';
import type { ThreadData } from './executor/threads.js';
import { installation } from './installation.js';

export async function serve(): Promise<void> {
  const data:
    | ThreadData<'pool', PoolOrders>
    | ThreadData<'copy', CopyOrders>
    | ThreadData<'library', AheadOrders>
    | ThreadData<'cluster', WorkerOrders> = workerData;
  const { catalogue } = installation;
  const port = parentPort as MessagePort;

  if (data.core !== undefined) (await import('./executor/threads.js')).pinTo(data.core);
  if (data.role === 'pool') await (await import('./executor/pool/worker.js')).servePool(data.orders, catalogue);
  if (data.role === 'copy')
    await (await import('./executor/threaded/worker.js')).serveCopy(data.orders, catalogue, port);
  if (data.role === 'library')
    await (await import('./executor/library/worker.js')).serveProgram(data.orders, installation, port);
  if (data.role === 'cluster')
    await (await import('./executor/cluster/shift.js')).serveCluster(data.orders, installation, port);
}
