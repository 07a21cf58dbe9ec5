import type { Key } from '../event/key.js';
import type { Merge } from '../processor/state.js';
import type { KeyedSlot } from './state/keyed.js';

/** One chunk's keys in order of first appearance, each with its partial result and the rank of its last use. */
export type Subtotals = readonly (readonly [key: Key, part: unknown, stamp: number])[];

/**
 * A stage's table of totals, which other threads can work out for one chunk each. Merging their results in chunk
 * order leaves the table exactly as the events would have, recency included.
 */
export class Gathering<T = unknown> {
  constructor(
    private readonly state: KeyedSlot<T>,
    private readonly max: number,
    private readonly merge: Merge<T>,
  ) {}

  /** Empties the table. Undefined if some part could never be merged. */
  take(): Subtotals | undefined {
    const rows = [...this.state.save()] as Subtotals;
    this.state.drain(() => {});
    return rows.every(([, part]) => this.merge.isExact?.(undefined, part as T) ?? true) ? rows : undefined;
  }

  /** False if a key would be evicted on the way, or a total would come out differently. */
  accepts(rows: Subtotals): boolean {
    const { state, merge } = this;
    if (state.size + rows.length > this.max) return false;
    return rows.every(([key, part]) => merge.isExact?.(state.peek(key), part as T) ?? true);
  }

  add(rows: Subtotals): void {
    const { state } = this;
    for (const [key, part] of rows) {
      const total = state.peek(key);
      if (total === undefined) state.set(key, part as T);
      else this.merge.into(total, part as T);
    }
    for (const [key] of rows.toSorted((a, b) => a[2] - b[2])) state.get(key);
  }
}
