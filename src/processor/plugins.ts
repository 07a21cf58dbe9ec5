import type { Registry } from './registry.js';

export async function loadPlugins(_plugins: readonly string[], _registry: Registry): Promise<void> {
  throw new Error('not built yet');
}
