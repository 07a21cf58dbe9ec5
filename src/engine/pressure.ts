import { reachable } from '../workflow/graph.js';
import type { Instance } from './instance.js';
import type { Sequencer } from './sequencer.js';

/** Events that may wait at a stage for an asynchronous one before it. */
const MOST_DEFERRED = 4096;

/** Back-pressure: which stages have more than they can take, and who must wait for them. */
export class Pressure {
  /** In replay, sources wait for this time rather than for a promise. */
  notBefore = -Infinity;
  /** How many deliveries have been read, and wait for a full stage or for another thread. */
  heldUp = 0;
  private readonly pauses: Int32Array;
  private readonly pausedSince: Float64Array;
  private readonly downstream = new Map<Instance, Instance[]>();
  private readonly queueWaits = new Set<{ readonly full: Instance; readonly since: number }>();
  private barriers = 0;
  private waiters: (() => void)[] = [];

  constructor(
    private readonly instances: readonly Instance[],
    private readonly after: readonly (readonly number[])[],
    private readonly sequencer: Sequencer,
  ) {
    this.pauses = new Int32Array(instances.length);
    this.pausedSince = new Float64Array(instances.length);
  }

  /** Pauses whatever feeds a stage. */
  pause({ id, tally }: Instance, until: Promise<unknown>): void {
    if (this.pauses[id]++ === 0) this.pausedSince[id] = Date.now();
    const resume = (): void => {
      if (--this.pauses[id] > 0) return;
      tally.blockedMs += Date.now() - this.pausedSince[id];
      this.sequencer.wake();
      this.notify();
    };
    until.then(resume, resume);
  }

  /** Keeps every source waiting while `work` runs. */
  async barrier(work: () => Promise<void>): Promise<void> {
    this.barriers++;
    try {
      await work();
    } finally {
      this.barriers--;
      this.notify();
    }
  }

  /** The first stage after this one that is full. */
  bottleneck(instance: Instance): Instance | undefined {
    return this.stagesAfter(instance).find((other) => this.isFull(other));
  }

  mustWait(source: Instance): boolean {
    return !source.halted && (this.barriers > 0 || this.bottleneck(source) !== undefined);
  }

  /** Resolves when a source may deliver again. Time spent waiting for a queue is charged to the stage that has it. */
  async clearFor(source: Instance): Promise<void> {
    while (this.mustWait(source)) {
      const full = this.bottleneck(source);
      const wait = full !== undefined && this.pauses[full.id] === 0 ? { full, since: Date.now() } : undefined;
      if (wait) this.queueWaits.add(wait);
      await this.holdingUp(this.change());
      if (wait && this.queueWaits.delete(wait)) wait.full.tally.blockedMs += Date.now() - wait.since;
    }
  }

  /** The waits for a stage that have not ended, and so are not yet in its tally. */
  blockingMs(instance: Instance): number {
    const now = Date.now();
    let ms = this.pauses[instance.id] > 0 ? now - this.pausedSince[instance.id] : 0;
    for (const { full, since } of this.queueWaits) if (full === instance) ms += now - since;
    return ms;
  }

  async holdingUp<T>(wait: Promise<T>): Promise<T> {
    this.heldUp++;
    try {
      return await wait;
    } finally {
      this.heldUp--;
    }
  }

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await this.change();
  }

  notify(): void {
    const { waiters } = this;
    this.waiters = [];
    for (const wake of waiters) wake();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  private isFull(instance: Instance): boolean {
    const limit = instance.isAsynchronous ? 2 * instance.concurrency : MOST_DEFERRED;
    return this.pauses[instance.id] > 0 || this.sequencer.queued[instance.id] >= limit;
  }

  private stagesAfter(instance: Instance): Instance[] {
    let stages = this.downstream.get(instance);
    if (stages === undefined) {
      const onward = (id: number): readonly number[] =>
        this.instances[id].node.role === 'decouples' ? [] : this.after[id];
      const ids = reachable(this.after[instance.id], onward);
      ids.delete(instance.id);
      stages = [...ids].map((id) => this.instances[id]);
      this.downstream.set(instance, stages);
    }
    return stages;
  }
}
