import { hintOf, messageOf, RunError } from '../../event/errors.js';
import type { Graph, StageNode } from '../../workflow/graph.js';
import type { Run } from '../run.js';
import type { Slot } from './slot.js';

export interface StageState {
  readonly node: StageNode;
  /** In the order that `create` asked for them. */
  readonly slots: readonly Slot[];
}

/** Keeps state from one run to the next. */
export interface StateKeeper {
  /** The least time between checkpoints. */
  readonly intervalMs: number;
  /** Takes the lock and fills the slots. */
  restore(stages: readonly StageState[], graph: Graph): Promise<void>;
  /** Copies the slots before it returns. The function returned then makes that copy the saved state, atomically. */
  capture(stages: readonly StageState[]): () => Promise<void>;
  close(): Promise<void>;
}

/** Saving may take this share of a run's time, at most. */
const LARGEST_SHARE = 0.1;

/** Saves state and source positions together, at moments when all that they cover has been written. */
export class Checkpoints {
  private timer: NodeJS.Timeout | undefined;
  private underWay: Promise<void> | undefined;
  private savedAt = 0;

  constructor(
    private readonly run: Run,
    private readonly keeper: StateKeeper,
  ) {}

  async start(): Promise<void> {
    await this.keeper.restore(this.stages(), this.run.graph);
    this.schedule(0);
  }

  /** Ends the periodic checkpoints. */
  async stop(): Promise<void> {
    await this.underWay;
    clearTimeout(this.timer);
  }

  /** Does nothing, and gives false, while some event is neither written nor in the state. */
  async save(): Promise<boolean> {
    const { flow, instances, ordered, pressure, problems, sequencer } = this.run;
    let commit: (() => Promise<void>) | undefined;
    try {
      await pressure.barrier(async () => {
        for (const instance of ordered) await this.run.flush(instance);
        if (flow.unsavedHolds > 0 || flow.lostEvents || sequencer.busy) return;
        this.savedAt = this.activity();
        commit = this.capture();
      });
      if (commit === undefined) return false;
      for (const output of new Set(instances.flatMap(({ outputs }) => outputs))) await output.target.sync?.();
      await commit();
      return true;
    } catch (error) {
      problems.failRun(new RunError(`state was not saved: ${messageOf(error)}`, hintOf(error)));
      return false;
    }
  }

  private capture(): () => Promise<void> {
    const stages = this.stages();
    const write = this.keeper.capture(stages);
    const receipts = stages.flatMap(({ slots }) => slots.flatMap((slot) => slot.takeReceipts()));
    return async () => {
      await write();
      for (const receipt of receipts) receipt.release();
    };
  }

  private schedule(lastMs: number): void {
    const tick = async (): Promise<void> => {
      const started = Date.now();
      if (this.activity() !== this.savedAt) await this.save();
      this.schedule(Date.now() - started);
    };
    const asked = this.run.instances.map(({ handlers }) => handlers.flushEveryMs ?? 0);
    this.timer = setTimeout(
      () => {
        this.underWay = tick();
      },
      Math.max(this.keeper.intervalMs, lastMs / LARGEST_SHARE, ...asked),
    );
  }

  private activity(): number {
    return this.run.deliveries + this.run.clock.fired;
  }

  private stages(): StageState[] {
    return this.run.instances.filter(({ slots }) => slots.length > 0);
  }
}
