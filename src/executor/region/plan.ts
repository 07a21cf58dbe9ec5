import type { Run } from '../../engine/run.js';
import type { Path } from '../../event/path.js';
import { type Edge, type Graph, MAIN, reachable, type StageNode } from '../../workflow/graph.js';

/** The way into the region from one source or streaming stage. */
export interface Root {
  readonly id: number;
  /** Whether any stateless stage follows it. */
  readonly hasStages: boolean;
  /** The stages that can be given subtotals in place of its events. */
  readonly gatherers: readonly number[];
}

/** The part of a graph that any thread can run on any chunk: the stateless stages straight after the sources. */
export interface RegionPlan {
  /** The chunks of any other source are only scanned. */
  readonly roots: readonly Root[];
  readonly stages: readonly number[];
  /** For each edge, whether a stage beyond it reads fields, so that what leaves by it is worth scanning. */
  readonly readBeyond: readonly boolean[];
  readonly paths: readonly Path[];
}

/** @param canTravel whether a stage would do the same elsewhere */
export function planRegion(run: Run, canTravel: (stage: StageNode) => boolean = () => true): RegionPlan {
  const { graph, instances, after, settings, registry, paths } = run;
  const isInside = (id: number): boolean => graph.stages[id].kind === 'stateless' && canTravel(graph.stages[id]);
  const behind = (root: number): Set<number> => {
    const entries = graph.edges.filter(({ from, port, to }) => from === root && port === MAIN && isInside(to));
    return reachable(
      entries.map(({ to }) => to),
      (id) => after[id].filter(isInside),
    );
  };
  // Times and counts of source events are the engine's business, event by event.
  const unattended = registry.portable && settings.replay === undefined && settings.stopAfterEvents === undefined;
  const roots = instances
    .filter(({ node, handlers, common }) => unattended && (node.kind === 'source' || handlers.stream) && !common.time)
    .map(({ id }) => ({ id, hasStages: behind(id).size > 0, gatherers: gatherersOf(run, id, behind(id), canTravel) }))
    .filter(({ hasStages, gatherers }) => hasStages || gatherers.length > 0);
  const stages = [...new Set(roots.flatMap(({ id }) => [...behind(id)]))];
  const readBeyond = graph.edges.map(({ to }) =>
    [...reachable([to], (id) => after[id])].some((id) => instances[id].readsPaths),
  );
  return { roots, stages, readBeyond, paths: paths.noted };
}

/**
 * Subtotals arrive a chunk at a time, not between the events of other branches, and cannot stop half-way. So they are
 * used only where a root's events end in such stages alone, and nothing else feeds those.
 */
function gatherersOf(run: Run, root: number, region: Set<number>, canTravel: (stage: StageNode) => boolean): number[] {
  const { graph, instances, settings } = run;
  const isOwn = ({ from, port }: Edge): boolean => region.has(from) || (from === root && port === MAIN);
  const ends = new Set(graph.edges.filter((edge) => isOwn(edge) && !region.has(edge.to)).map(({ to }) => to));
  const isSealed = graph.edges.every((edge) => isOwn(edge) || !(region.has(edge.to) || ends.has(edge.to)));
  const canGather = (id: number): boolean =>
    instances[id].gathering !== undefined && instances[id].ports.size === 1 && canTravel(graph.stages[id]);
  const possible = isSealed && settings.onError !== 'stop' && instances[root].ports.size === 1;
  return possible && [...ends].every(canGather) ? [...ends] : [];
}

/** For `--explain`: where each stage runs, given the names of the two places. */
export function placesIn({ stages }: Graph, plan: RegionPlan, shared: string, own: string): string[] {
  const gatherers = plan.roots.flatMap((root) => root.gatherers);
  return stages.map(({ id }) =>
    plan.stages.includes(id) ? shared : gatherers.includes(id) ? `${shared}, merged` : own,
  );
}
