import type { Hooks } from '../processor/hooks.js';
import type { Registry } from '../processor/registry.js';
import type { StageNode } from '../workflow/graph.js';

/** The hooks that apply to a stage. */
export function hooksFor(registry: Registry, { words, tag }: StageNode): Hooks[] {
  return registry.hooks.filter(({ only }) => {
    const aliases = registry.find(words[0])?.names ?? [];
    return only === undefined || [only].flat().some((name) => name === tag || aliases.includes(name));
  });
}
