// A run as workers get it: only the stages that they run, since the others' arguments may hold secrets.
import { UsageError } from '../../event/errors.js';
import type { Registry } from '../../processor/registry.js';
import type { Graph, StageNode } from '../../workflow/graph.js';
import type { Blueprint } from '../blueprint.js';
import { pack, unpack } from '../parcel.js';
import type { RegionPlan } from '../region/plan.js';
import { Region } from '../region/region.js';
import type { RunDescription } from './protocol.js';

/** The driver's environment stays with the driver, and so does any stage that reads it. */
export function canTravel({ words }: StageNode): boolean {
  return !/\benv\s*\(/.test(words.join(' '));
}

function travellers({ stages }: Graph, plan: RegionPlan): StageNode[] {
  return [...plan.stages, ...plan.roots.flatMap(({ gatherers }) => gatherers)].map((id) => stages[id]);
}

function extensionsIn(stages: readonly StageNode[], registry: Registry): string[] {
  const processors = registry.entries.filter(({ family }) => family === 'plugins').flatMap(({ names }) => names);
  const words = stages.flatMap((stage) => stage.words);
  const called = [...registry.functions.keys()].filter((name) => words.some((word) => word.includes(`${name}(`)));
  return [...processors.filter((name) => words.includes(name)), ...called].sort();
}

export function describe({ graph, settings, files }: Blueprint, plan: RegionPlan, registry: Registry): Buffer {
  const sent = travellers(graph, plan);
  const stripped = (stage: StageNode): StageNode => ({
    ...stage,
    words: sent.includes(stage) ? stage.words : stage.words.slice(0, 1),
    text: stage.words[0],
    place: { ...stage.place, lineText: '' },
  });
  const needed = [...files].filter(([path]) => sent.some(({ words }) => words.some((word) => word.endsWith(path))));
  const description: RunDescription = {
    graph: { stages: graph.stages.map(stripped), edges: graph.edges },
    settings,
    plan,
    files: needed.map(([path]) => path),
    extensions: extensionsIn(sent, registry),
  };
  return Buffer.concat(
    pack(
      description,
      needed.map(([, bytes]) => bytes),
    ),
  );
}

/** Makes a worker's stages for a run, or throws the reason why it will not. */
export function regionFor(parcel: Buffer, registry: Registry): Promise<Region> {
  const { header, parts } = unpack<RunDescription>(parcel);
  const { graph, settings, plan, files, extensions } = header;
  const own = extensionsIn(travellers(graph, plan), registry);
  const odd = [...extensions, ...own].find((name) => own.includes(name) !== extensions.includes(name));
  if (odd !== undefined) {
    throw new UsageError(
      `only one side has a plugin for \`${odd}\``,
      'start the driver and its workers with the same --plugin',
    );
  }
  const blueprint = { graph, settings, plugins: [], files: new Map(files.map((path, i) => [path, parts[i]])) };
  return Region.open(blueprint, plan, registry, {});
}
