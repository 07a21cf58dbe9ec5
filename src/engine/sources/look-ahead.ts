// Finding a key in a large table is a chain of cache misses, which one event at a time must wait out in turn. Walking
// each link for many events at once lets the processor fetch them side by side. It changes nothing but the time.
import type { Event } from '../../event/event.js';
import type { Path } from '../../event/path.js';
import type { Instance } from '../instance.js';
import type { KeyedSlot } from '../state/keyed.js';

export const ROWS_AHEAD = 128;

/** A stage's table whose keys are a field of the events. */
export interface KeyedByField {
  readonly instance: Instance;
  readonly table: KeyedSlot<unknown>;
  readonly path: Path;
}

/** Those of the tables that are large, and that most of this source's events reach. */
export function worthLookingAhead(tables: readonly KeyedByField[], source: Instance): KeyedByField[] {
  return tables.filter(({ instance, table }) => table.isLarge && 2 * instance.tally.in > source.main.count);
}

export function lookAhead(
  tables: readonly KeyedByField[],
  rows: { readonly size: number; event(row: number): Event | undefined },
  from: number,
): void {
  const events: Event[] = [];
  for (let row = from, end = Math.min(rows.size, from + ROWS_AHEAD); row < end; row++) {
    const event = rows.event(row);
    if (event !== undefined) events.push(event);
  }
  for (const { table, path } of tables) {
    let count = 0;
    while (count < events.length && events[count].warm(path)) count++;
    table.warm(events, count, path);
  }
}
