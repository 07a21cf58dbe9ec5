import type { Registry } from '../processor/registry.js';

export async function completionScript(_shell: 'bash' | 'zsh' | 'fish', _registry: Registry): Promise<string> {
  throw new Error('not built yet');
}
