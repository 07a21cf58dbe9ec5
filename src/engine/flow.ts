import type { Receipt } from './receipts.js';

export interface Locator {
  /** `file:line`. */
  position(): string | undefined;
}

/** What is known of the event on its way down. Stages call each other directly, so it is kept here, not passed. */
export interface Context {
  receipt: Receipt | undefined;
  time: number | undefined;
  locator: Locator | undefined;
  hops: number;
}

/**
 * The current event's context, and its turn: the event goes all the way down, then the marked stages combine, then
 * whatever re-enters has a turn of its own.
 */
export class Flow implements Context {
  receipt: Receipt | undefined = undefined;
  time: number | undefined = undefined;
  locator: Locator | undefined = undefined;
  hops = 0;

  inTurn = false;
  /** Whether `finishTurn` has anything to do. */
  pending = false;
  reentries = 0;
  unsavedHolds = 0;
  /** Some event was given up, so saving the sources' positions would lose it. */
  lostEvents = false;
  /** One for each stage that combines, in topological order. Each knows whether it is marked. */
  readonly combiners: (() => void)[] = [];
  /** Arranges another `reenter` for what is still on its way to a `feedback`, behind an asynchronous stage. */
  awaitStragglers = (): void => {};
  private tasks: (() => void)[] = [];

  /** The context, for later. The caller must release its receipt. */
  capture(): Context {
    const position = this.locator?.position();
    return { receipt: this.receipt?.hold(), time: this.time, locator: { position: () => position }, hops: this.hops };
  }

  within<T>(context: Context, work: () => T): T {
    const { receipt, time, locator, hops } = this;
    this.enter(context);
    try {
      return work();
    } finally {
      this.enter({ receipt, time, locator, hops });
    }
  }

  /** Runs `work` as part of the current turn, or else as a turn of its own. */
  turn<T>(work: (argument: T) => void, argument: T): void {
    const starts = !this.inTurn;
    this.inTurn = true;
    work(argument);
    if (!starts) return;
    if (this.pending) this.finishTurn();
    this.inTurn = false;
  }

  afterTurn(task: () => void): void {
    const context = { ...this.capture(), hops: this.hops + 1 };
    this.tasks.push(() => {
      this.within(context, () => {
        task();
        this.combine();
      });
      context.receipt?.release();
    });
    this.pending = true;
  }

  finishTurn(): void {
    this.combine();
    this.reenter();
    this.pending = false;
  }

  reenter(): void {
    while (this.tasks.length > 0) {
      const { tasks } = this;
      this.tasks = [];
      this.reentries += tasks.length;
      for (const task of tasks) task();
    }
    this.awaitStragglers();
  }

  /** Gives up the current event: its source must deliver it again. */
  lose(): void {
    this.lostEvents = true;
    this.receipt?.spoil('failed');
  }

  private combine(): void {
    for (const combiner of this.combiners) combiner();
  }

  private enter({ receipt, time, locator, hops }: Context): void {
    this.receipt = receipt;
    this.time = time;
    this.locator = locator;
    this.hops = hops;
  }
}
