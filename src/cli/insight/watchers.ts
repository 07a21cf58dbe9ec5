import type { Execution, Job } from '../../executor/job.js';
import type { Session } from '../command.js';

/** Starts whatever watches the run. The function returned ends it, given the run's failure if there was one. */
export async function startWatchers(
  _job: Job,
  _execution: Execution,
  _session: Session,
): Promise<(failure: unknown) => Promise<void>> {
  return async () => {};
}
