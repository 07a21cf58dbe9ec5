import type { Host } from '../../engine/host.js';
import type { Link } from '../../engine/port.js';
import { Run } from '../../engine/run.js';
import { admission } from '../../engine/sources/passage.js';
import { connectStages, createStages } from '../../engine/wiring.js';
import { UsageError } from '../../event/errors.js';
import { Loan } from '../../event/loan.js';
import { PathSet } from '../../event/path.js';
import type { Batch } from '../../formats/codec.js';
import type { Format } from '../../formats/format.js';
import type { Registry } from '../../processor/registry.js';
import { type Blueprint, fileReader } from '../blueprint.js';
import { writeStderr } from '../stderr.js';
import { EDGE, ENTRY_CELLS, type LogHeader, type Outgoing } from './log.js';
import type { RegionPlan, Root } from './plan.js';
import { RecordedProblems, Recorder } from './recorder.js';

export interface Assignment {
  readonly ticket: number;
  readonly root: number;
  readonly format: Format;
  readonly bytes: Uint8Array;
  /** Whether the sender can get at the bytes, so that they need never be sent back. */
  readonly senderHasBytes: boolean;
  readonly mayGather: boolean;
  /** Leaves the stages to the sender. */
  readonly scanOnly?: boolean;
  /** Stops before this record. */
  readonly rows?: number;
}

const NOTHING = new Uint8Array();
const JSON_LINES: Format = { syntax: { kind: 'json' } };

/** Sending the chunk back beats writing its events out once this share of them leave unchanged. */
const WHOLE_CHUNK_SHARE = 0.25;
/** Merging a key costs about as much as this many events. */
const EVENTS_PER_KEY = 8;
/** After subtotals have failed or not paid, this many chunks go without. */
const CHUNKS_TO_REST = 64;

/** Scans chunks and runs the leading stateless stages on them, on behalf of the main thread. */
export class Region {
  private readonly entrances = new Map<number, Root & { readonly admit: Link }>();
  private readonly loan = new Loan();
  private resting = 0;

  private constructor(
    readonly run: Run,
    private readonly plan: RegionPlan,
    private readonly recorder: Recorder,
  ) {
    for (const root of plan.roots)
      this.entrances.set(root.id, { ...root, admit: admission(run, run.instances[root.id]) });
  }

  static async open(blueprint: Blueprint, plan: RegionPlan, registry: Registry, env: Host['env']): Promise<Region> {
    const { graph, settings } = blueprint;
    const recorder = new Recorder();
    const problems = (run: Run): RecordedProblems => new RecordedProblems(run, recorder);
    const host = regionHost(blueprint, env);
    const run = new Run({ graph, settings, registry, host, problems, paths: PathSet.of(plan.paths) });
    const inside = plan.stages.map((id) => run.instances[id]);
    const gatherers = plan.roots.flatMap((root) => root.gatherers).map((id) => run.instances[id]);
    if (inside.some(({ node }) => node.kind !== 'stateless')) throw new UsageError('only stateless stages run here');
    await createStages(run, [...inside, ...gatherers]);
    if (gatherers.some(({ gathering }) => !gathering)) throw new UsageError('only stages with subtotals gather here');

    connectStages(run, (edge, link) => {
      const target = run.instances[graph.edges[edge].to];
      if (inside.includes(target)) return link;
      if (!gatherers.includes(target)) return (event) => recorder.exit(edge, event);
      return (event) => (recorder.gathering ? link(event) : recorder.exit(edge, event));
    });
    for (const { handlers } of inside) await handlers.open?.();
    return new Region(run, plan, recorder);
  }

  /** Await this before `work`. */
  prepare(format: Format): Promise<void> | undefined {
    return this.run.codecs.prepare(format);
  }

  /** The reply is valid until the next call. */
  work({ ticket, root: id, format, bytes, senderHasBytes, mayGather, scanOnly, rows }: Assignment): Outgoing {
    const { run, recorder, loan } = this;
    const { codecs, meter, instances } = run;
    loan.end();
    const scan = (): Int32Array => codecs.scan(format, bytes, loan);
    const table = meter ? meter.measure(instances[id], scan) : scan();
    const chunk = senderHasBytes ? NOTHING : bytes;
    const root = scanOnly ? undefined : this.entrances.get(id);
    const batch = root && codecs.open(format, loan.block(bytes), table);
    const subtotals = root && batch && mayGather ? this.gather(root, batch) : undefined;
    if (root === undefined || batch === undefined || !(root.hasStages || subtotals)) {
      return { header: { type: 'scan', ticket, stats: this.takeStats(meter ? [id] : []) }, parts: [table, chunk] };
    }

    if (subtotals === undefined) this.admitRows(root, batch, rows ?? batch.size, false);
    const stats = this.takeStats([id, ...this.plan.stages, ...root.gatherers]);
    if (recorder.failed) return redo(ticket);
    const withChunk = recorder.unchanged > batch.size * WHOLE_CHUNK_SHARE;
    const entries = recorder.entries(batch, withChunk);
    const texts = recorder.texts.peek();
    const textTable = texts.length > 0 && this.isReadBeyond(entries) ? codecs.scan(JSON_LINES, texts, loan) : NOTHING;
    const { lines, size } = batch;
    const header: LogHeader = { type: 'log', ticket, lines, rows: size, notes: recorder.notes, stats, subtotals };
    return { header, parts: [withChunk ? table : NOTHING, withChunk ? chunk : NOTHING, entries, texts, textTable] };
  }

  /** Runs a chunk through to its subtotals. Undefined, with nothing counted, if they cannot stand for its events. */
  private gather(root: Root & { readonly admit: Link }, batch: Batch): LogHeader['subtotals'] {
    if (root.gatherers.length === 0 || this.resting-- > 0) return undefined;
    const { instances } = this.run;
    this.admitRows(root, batch, batch.size, true);
    const taken = root.gatherers.map((id) => [id, instances[id].gathering?.take()] as const);
    const keys = taken.reduce((sum, [, rows]) => sum + (rows?.length ?? Infinity), 0);
    if (keys * EVENTS_PER_KEY > batch.size) this.resting = CHUNKS_TO_REST;
    if (keys < Infinity && this.recorder.exits === 0) return taken as LogHeader['subtotals'];
    this.takeStats([root.id, ...this.plan.stages, ...root.gatherers]);
    return undefined;
  }

  private admitRows({ admit }: { readonly admit: Link }, batch: Batch, rows: number, gathering: boolean): void {
    const { recorder } = this;
    recorder.reset(gathering);
    for (let row = 0; row < rows; row++) {
      const event = batch.event(row);
      recorder.row = row;
      recorder.record = event;
      if (event !== undefined) admit(event);
      else {
        const fault = batch.fault(row);
        if (fault !== undefined) recorder.note({ fault });
      }
    }
  }

  private isReadBeyond(entries: Int32Array): boolean {
    for (let at = EDGE; at < entries.length; at += ENTRY_CELLS) if (this.plan.readBeyond[entries[at]]) return true;
    return false;
  }

  private takeStats(stages: readonly number[]): LogHeader['stats'] {
    // Subtotals pass into the main thread's table, and are counted there.
    return stages.map((id) => [id, { ...this.run.instances[id].takeStats(), stateSize: 0, peakStateSize: 0 }]);
  }
}

/** The reply that leaves a chunk to the main thread. */
export function redo(ticket: number): Outgoing {
  return { header: { type: 'redo', ticket }, parts: [] };
}

function regionHost(blueprint: Blueprint, env: Host['env']): Host {
  const refuse = (): never => {
    throw new UsageError('a stateless stage cannot use standard input or output');
  };
  const ignore = (): void => {};
  const readFile = fileReader(blueprint);
  return {
    env,
    readFile,
    stdin: refuse,
    stdout: { write: refuse },
    stderr: writeStderr,
    report: ignore,
    warn: ignore,
    debug: ignore,
  };
}
