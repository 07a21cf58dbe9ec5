import { Engine } from '../engine/engine.js';
import { withBlueprint } from './blueprint.js';
import type { Execution, Explanation, Job } from './job.js';
import { LazyPool, poolSize } from './pool/lazy.js';

/** Makes a job's stages, under the executor that it asks for. Throws a `UsageError` if one refuses its arguments. */
export async function prepare(given: Job): Promise<Execution> {
  const { job, blueprint } = withBlueprint(given);
  const { executor, threads } = job.threading;
  const engine = await Engine.create(job, job.keeper);
  if (executor === 'threaded' && threads !== 1)
    return (await import('./threaded/copies.js')).prepareCopies(job, blueprint);

  const pool = executor === 'sequential' || threads === 1 ? undefined : new LazyPool(engine.run, job, blueprint);
  engine.run.offload = pool;
  return {
    async execute() {
      try {
        if (executor === 'pool') await pool?.start();
        return await engine.execute();
      } finally {
        await pool?.close();
      }
    },
    interrupt: () => engine.interrupt(),
    fail: (error) => engine.run.problems.failRun(error),
    stats: () => engine.stats(),
    explain: async () => explain(engine, job, pool ? await poolSize(job) : 1),
  };
}

async function explain({ run }: Engine, { graph, threading }: Job, threads: number): Promise<Explanation> {
  if (threads === 1) return { heading: 'sequential: one thread', places: graph.stages.map(() => 'main thread') };
  const { placesIn, planRegion } = await import('./region/plan.js');
  const when = threading.executor === 'auto' ? ', started if the input is large enough to repay it' : '';
  return {
    heading: `pool: ${threads} threads${when}; all of them parse input`,
    places: placesIn(graph, planRegion(run), 'all threads', 'main thread'),
  };
}
