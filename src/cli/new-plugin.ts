import type { Registry } from '../processor/registry.js';

/** Resolves to what the command prints. */
export async function writeNewPlugin(_name: string, _registry: Registry): Promise<string> {
  throw new Error('not built yet');
}
