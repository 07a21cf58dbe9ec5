import type { Context, Flow } from './flow.js';
import type { Instance } from './instance.js';

/** A step that must wait: an event for a stage, or an asynchronous stage's result. */
export interface Step {
  readonly instance: Instance;
  readonly side: 'input' | 'output';
  /** Does what it can. False if it must be tried again later. */
  attempt(): boolean;
  abandon?(): void;
}

type Queued = Step & { readonly context: Context };

const pointOf = (id: number, side: Step['side']): number => 2 * id + (side === 'input' ? 0 : 1);

/**
 * Keeps depth-first order around asynchronous stages. Waiting steps stand in one list, in the order that they would
 * have run had nothing waited. A step runs once no earlier one can still affect its stage, so unrelated branches and
 * asynchronous stages in a row all stay busy, and the result is the same however the waits fall.
 */
export class Sequencer {
  /** For each stage, its steps before the present place in the list. */
  readonly queued: Int32Array;
  private steps: Queued[] = [];
  private readonly blocked: Uint8Array;
  private affects: number[][] = [];
  private scheduled = false;
  private running = false;
  private cutOff = false;

  constructor(
    stages: number,
    private readonly flow: Flow,
    private readonly onProgress: () => void,
  ) {
    this.queued = new Int32Array(stages);
    this.blocked = new Uint8Array(2 * stages);
  }

  /** @param after for each stage, those whose order depends directly on it */
  plan(after: readonly (readonly number[])[]): void {
    this.affects = after.flatMap((next, id) => [[pointOf(id, 'output')], next.map((to) => pointOf(to, 'input'))]);
  }

  get busy(): boolean {
    return this.steps.length > 0;
  }

  /** Whether an event for this stage must wait for earlier ones. */
  isBlocked(instance: Instance): boolean {
    return this.blocked[pointOf(instance.id, 'input')] === 1;
  }

  add(step: Step): void {
    this.enqueue({ ...step, context: this.flow.capture() });
    this.flow.pending = true;
  }

  /** Something that a step waits for may have happened. */
  wake(): void {
    if (this.scheduled || !this.busy) return;
    this.scheduled = true;
    // Results tend to arrive together, and one pass then serves them all.
    setImmediate(() => this.advance());
  }

  /** Called from inside a step, drops all that come after it and returns true. */
  dropLaterSteps(): boolean {
    this.cutOff = this.running;
    return this.running;
  }

  private advance(): void {
    const { flow, steps } = this;
    this.scheduled = false;
    this.steps = [];
    this.blocked.fill(0);
    this.queued.fill(0);
    this.running = flow.inTurn = true;
    for (const step of steps) {
      if (this.cutOff || step.instance.halted) this.abandon(step);
      else if (this.blocked[pointOf(step.instance.id, step.side)] || !this.attempt(step)) this.enqueue(step);
    }
    this.running = this.cutOff = flow.inTurn = false;
    this.onProgress();
  }

  private attempt(step: Queued): boolean {
    const finished = this.flow.within(step.context, step.attempt);
    if (finished) step.context.receipt?.release();
    return finished;
  }

  private abandon(step: Queued): void {
    step.abandon?.();
    this.flow.lostEvents = true;
    step.context.receipt?.release('failed');
  }

  private enqueue(step: Queued): void {
    this.steps.push(step);
    this.queued[step.instance.id]++;
    const points = [pointOf(step.instance.id, step.side)];
    for (const point of points) {
      if (this.blocked[point]) continue;
      this.blocked[point] = 1;
      points.push(...this.affects[point]);
    }
  }
}
