import type { Host } from '../../engine/host.js';
import type { Link } from '../../engine/port.js';
import { Run } from '../../engine/run.js';
import { admission } from '../../engine/sources/passage.js';
import { connectStages, createStages } from '../../engine/wiring.js';
import { Block } from '../../event/byte-writer.js';
import { UsageError } from '../../event/errors.js';
import { PathSet } from '../../event/path.js';
import type { Batch } from '../../formats/codec.js';
import type { Format } from '../../formats/format.js';
import type { Registry } from '../../processor/registry.js';
import { type Blueprint, fileReader } from '../blueprint.js';
import { pack } from '../parcel.js';
import { EDGE, ENTRY_CELLS, type LogHeader, type LogParts } from './log.js';
import type { RegionPlan } from './plan.js';
import { RecordedProblems, Recorder } from './recorder.js';

export interface Assignment {
  readonly ticket: number;
  readonly root: number;
  readonly format: Format;
  readonly bytes: Uint8Array;
  /** Whether the main thread still has the bytes, so that they need never be sent back. */
  readonly senderHasBytes: boolean;
  /** Stops before this record. */
  readonly rows?: number;
}

const NOTHING = new Uint8Array();
const JSON_LINES: Format = { syntax: { kind: 'json' } };

/** Sending the chunk back beats writing its events out once this share of them leave unchanged. */
const WHOLE_CHUNK_SHARE = 0.25;

/** Scans chunks and runs the leading stateless stages on them, on behalf of the main thread. */
export class Region {
  private readonly entrances = new Map<number, Link>();

  private constructor(
    private readonly run: Run,
    private readonly plan: RegionPlan,
    private readonly recorder: Recorder,
  ) {}

  static async open(blueprint: Blueprint, plan: RegionPlan, registry: Registry, env: Host['env']): Promise<Region> {
    const { graph, settings } = blueprint;
    const recorder = new Recorder();
    const problems = (run: Run): RecordedProblems => new RecordedProblems(run, recorder);
    const host = regionHost(blueprint, env);
    const run = new Run({ graph, settings, registry, host, problems, paths: PathSet.of(plan.paths) });
    const instances = plan.stages.map((id) => run.instances[id]);
    await createStages(run, instances);
    connectStages(run, (edge) =>
      plan.stages.includes(graph.edges[edge].to) ? undefined : (event) => recorder.exit(edge, event),
    );
    for (const { handlers } of instances) await handlers.open?.();
    const region = new Region(run, plan, recorder);
    for (const root of plan.roots) region.entrances.set(root, admission(run, run.instances[root]));
    return region;
  }

  /** Await this before `work`. */
  prepare(format: Format): Promise<void> | undefined {
    return this.run.codecs.prepare(format);
  }

  /** The pieces of the reply, valid until the next call. */
  work(assignment: Assignment): Uint8Array[] {
    const { ticket, root, format, bytes, senderHasBytes, rows } = assignment;
    const { run, recorder } = this;
    const { codecs, meter, instances } = run;
    const table = meter ? meter.measure(instances[root], () => codecs.scan(format, bytes)) : codecs.scan(format, bytes);
    const chunk = senderHasBytes ? NOTHING : bytes;
    const admit = this.entrances.get(root);
    if (admit === undefined) return reply({ type: 'scan', ticket, stats: this.takeStats(root) }, [table, chunk]);

    const batch = codecs.open(format, new Block(bytes), table);
    recorder.reset();
    this.admitRows(batch, rows ?? batch.size, admit);
    const stats = this.takeStats(root);
    if (recorder.failed) return redo(ticket);

    const withChunk = recorder.unchanged > batch.size * WHOLE_CHUNK_SHARE;
    const entries = recorder.entries(batch, withChunk);
    const texts = recorder.texts.peek();
    const textTable = texts.length > 0 && this.isReadBeyond(entries) ? codecs.scan(JSON_LINES, texts) : NOTHING;
    const header: LogHeader = {
      type: 'log',
      ticket,
      lines: batch.lines,
      rows: batch.size,
      notes: recorder.notes,
      stats,
    };
    return reply(header, [withChunk ? table : NOTHING, withChunk ? chunk : NOTHING, entries, texts, textTable]);
  }

  private admitRows(batch: Batch, rows: number, admit: Link): void {
    const { recorder } = this;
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
    recorder.record = undefined;
  }

  private isReadBeyond(entries: Int32Array): boolean {
    for (let at = EDGE; at < entries.length; at += ENTRY_CELLS) if (this.plan.readBeyond[entries[at]]) return true;
    return false;
  }

  private takeStats(root: number): LogHeader['stats'] {
    const stages = this.entrances.has(root) ? [root, ...this.plan.stages] : this.run.meter ? [root] : [];
    return stages.map((id) => [id, this.run.instances[id].takeStats()]);
  }
}

function reply(header: LogHeader, parts: Partial<LogParts<ArrayBufferView>>): Uint8Array[] {
  return pack(header, parts as readonly ArrayBufferView[]);
}

/** The reply that leaves a chunk to the main thread. */
export function redo(ticket: number): Uint8Array[] {
  return reply({ type: 'redo', ticket }, []);
}

function regionHost(blueprint: Blueprint, env: Host['env']): Host {
  const refuse = (): never => {
    throw new UsageError('a stateless stage cannot use standard input or output');
  };
  const ignore = (): void => {};
  const readFile = fileReader(blueprint);
  return { env, readFile, stdin: refuse, stdout: { write: refuse }, report: ignore, warn: ignore, debug: ignore };
}
