import type { StateKeeper } from './checkpoints.js';

/** Touches nothing until `restore`. */
export function stateFolder(_folder: string, _warn: (message: string) => void): StateKeeper {
  throw new Error('not built yet');
}
