import type { Registry } from '../processor/registry.js';

/** Calls the hooks around a whole run. `work` reads the workflow too, so that it sees what they set in `env`. */
export async function withRunHooks(
  { hooks }: Registry,
  env: Record<string, string | undefined>,
  work: () => Promise<number>,
): Promise<number> {
  let rejected: number;
  try {
    for (const hook of hooks) await hook.beforeRun?.({ env });
    rejected = await work();
  } catch (error) {
    for (const hook of hooks) await hook.onRunError?.({ error });
    throw error;
  }
  for (const hook of hooks) await hook.afterRun?.({ rejected });
  return rejected;
}
