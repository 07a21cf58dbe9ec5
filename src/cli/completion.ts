import type { Registry } from '../processor/registry.js';
import { bashScript } from './insight/completion/bash.js';
import { fishScript } from './insight/completion/fish.js';
import { vocabularyOf } from './insight/completion/vocabulary.js';
import { zshScript } from './insight/completion/zsh.js';

const SCRIPTS = { bash: bashScript, zsh: zshScript, fish: fishScript };

export async function completionScript(shell: keyof typeof SCRIPTS, registry: Registry): Promise<string> {
  return SCRIPTS[shell](await vocabularyOf(registry));
}
