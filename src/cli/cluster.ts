import type { Execution, Job } from '../executor/job.js';
import type { Session } from './command.js';

export async function serveAsWorker(_session: Session): Promise<void> {
  throw new Error('not built yet');
}

export async function prepareOnCluster(_job: Job, _session: Session): Promise<Execution> {
  throw new Error('not built yet');
}
