import type { Instance } from '../../engine/instance.js';
import type { Run } from '../../engine/run.js';
import { bytesOf, type Chunk } from '../../formats/chunk.js';
import type { Blueprint } from '../blueprint.js';
import { unpack } from '../parcel.js';
import type { LogHeader } from './log.js';
import type { RegionPlan } from './plan.js';
import { addCounts } from './playback.js';
import { Region } from './region.js';

/** Counts the played part of a chunk in which a source was halted, so that `--stats` is the same on any executor. */
export class Recount {
  finished: Promise<void> = Promise.resolve();

  constructor(
    private readonly run: Run,
    private readonly blueprint: Blueprint,
    private readonly plan: RegionPlan,
  ) {}

  add(source: Instance, { format, content }: Chunk, rows: number): void {
    const { run, blueprint, plan } = this;
    if (!run.settings.timing) return;
    const bytes = bytesOf(content);
    this.finished = this.finished.then(async () => {
      const region = await Region.open(blueprint, plan, run.registry, run.host.env);
      await region.prepare(format);
      const reply = region.work({ ticket: 0, root: source.id, format, bytes, senderHasBytes: true, rows });
      addCounts(run, unpack<LogHeader>(Buffer.concat(reply)).header);
    });
  }
}
