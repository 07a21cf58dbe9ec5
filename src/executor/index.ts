import { Engine } from '../engine/engine.js';
import type { Execution, Job } from './job.js';

/** Makes a job's stages, under the executor that it asks for. Throws a `UsageError` if one refuses its arguments. */
export async function prepare(job: Job): Promise<Execution> {
  const engine = await Engine.create(job, job.keeper);
  return {
    execute: () => engine.execute(),
    interrupt: () => engine.interrupt(),
    fail: (error) => engine.fail(error),
    stats: () => engine.stats(),
    explain: () => ({ heading: 'sequential: one thread', stages: job.graph.stages.map(() => 'main thread') }),
  };
}
