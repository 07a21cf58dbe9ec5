// Where every worker thread starts.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { catalogue } from './catalogue.generated.js';
import type { PoolOrders } from './executor/pool/orders.js';
import type { CopyOrders } from './executor/threaded/orders.js';
import type { ThreadData } from './executor/threads.js';

const data: ThreadData<'pool', PoolOrders> | ThreadData<'copy', CopyOrders> = workerData;

if (data.core !== undefined) (await import('./executor/threads.js')).pinTo(data.core);
if (data.role === 'pool') await (await import('./executor/pool/worker.js')).servePool(data.orders, catalogue);
else await (await import('./executor/threaded/worker.js')).serveCopy(data.orders, catalogue, parentPort as MessagePort);
