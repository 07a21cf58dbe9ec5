/** Someone sleeps on the signal's own word. */
const SLEEPER = 1;
/** Someone sleeps on the hub, because a thread can block on only one word. */
const HUB_SLEEPER = 2;
const FLAGS = SLEEPER | HUB_SLEEPER;

/** One word shared by all the channels that a thread makes. Cloning loses identity, hence the id. */
export interface Hub {
  readonly id: number;
  readonly word: Int32Array;
}

/**
 * A word to sleep on: two flags below a count of wake-ups. A waiter arms it, checks its condition again and only
 * then sleeps, so a change made at any point in between is either seen or wakes it.
 */
export class Signal {
  constructor(
    readonly words: Int32Array,
    readonly index: number,
    readonly hub: Hub,
    readonly spins: boolean,
  ) {}

  /** Returns the value to sleep on. */
  arm(): number {
    return Atomics.or(this.words, this.index, SLEEPER) | SLEEPER;
  }

  armHub(): void {
    Atomics.or(this.words, this.index, HUB_SLEEPER);
  }

  /** Call after publishing a change. It costs one load when nobody sleeps. */
  wake(): void {
    if ((Atomics.load(this.words, this.index) & FLAGS) !== 0) this.notify(Atomics.and(this.words, this.index, ~FLAGS));
  }

  /** Ignores the flags: a thread may have died between clearing them and notifying. */
  wakeAll(): void {
    this.notify(FLAGS);
  }

  private notify(flags: number): void {
    Atomics.add(this.words, this.index, FLAGS + 1);
    if (flags & SLEEPER) Atomics.notify(this.words, this.index);
    if (flags & HUB_SLEEPER) {
      Atomics.add(this.hub.word, 0, 1);
      Atomics.notify(this.hub.word, 0);
    }
  }
}
