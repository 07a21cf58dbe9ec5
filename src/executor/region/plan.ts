import type { Run } from '../../engine/run.js';
import type { Path } from '../../event/path.js';
import { MAIN, reachable } from '../../workflow/graph.js';

/** The part of a graph that any thread can run on any chunk: the stateless stages straight after the sources. */
export interface RegionPlan {
  /** The sources and streaming stages that lead into it. The chunks of the others are only scanned. */
  readonly roots: readonly number[];
  readonly stages: readonly number[];
  /** For each edge, whether a stage beyond it reads fields, so that what leaves by it is worth scanning. */
  readonly readBeyond: readonly boolean[];
  readonly paths: readonly Path[];
}

export function planRegion({ graph, instances, after, settings, registry, paths }: Run): RegionPlan {
  const isStateless = (id: number): boolean => graph.stages[id].kind === 'stateless';
  const entries = (root: number): number[] =>
    graph.edges.filter(({ from, port, to }) => from === root && port === MAIN && isStateless(to)).map(({ to }) => to);
  // Times and counts of source events are the engine's business, event by event.
  const unattended = registry.portable && settings.replay === undefined && settings.stopAfterEvents === undefined;
  const roots = instances
    .filter(({ node, handlers, common }) => (node.kind === 'source' || handlers.stream) && common.time === undefined)
    .map(({ id }) => id)
    .filter((id) => unattended && entries(id).length > 0);
  const stages = [...reachable(roots.flatMap(entries), (id) => after[id].filter(isStateless))];
  const readBeyond = graph.edges.map(({ to }) =>
    [...reachable([to], (id) => after[id])].some((id) => instances[id].readsPaths),
  );
  return { roots, stages, readBeyond, paths: paths.noted };
}
