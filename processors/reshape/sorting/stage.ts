// All that `sort` and `numsort` share, which is all but the key.
import { tmpdir } from 'node:os';
import {
  type Emit,
  Event,
  type Expression,
  type FlagValues,
  type Handlers,
  integer,
  type Stage,
  text,
  toggle,
  type Value,
} from 'winnow-events';
import { operand } from '../../shared/operands.js';
import { bytesOf, memoryBudget, memoryFlag } from './budget.js';
import { falling, type Row, rising, type SortKey } from './rows.js';
import { Sorter } from './sorter.js';

export const SORT_DETAILS =
  'Equal keys stay in order of arrival, also with -r. Input of any size is sorted as a whole and emitted at the end ' +
  'or on a trigger; what exceeds --memory waits in a temporary file that never outlives the process.';

export const SORT_FLAGS = {
  reverseSort: toggle({ short: 'r', help: 'descending' }),
  maxEventBuffer: integer({ short: 'm', help: 'sort and emit every this many events, instead of the whole input' }),
  memory: memoryFlag,
  tempDir: text({ placeholder: 'DIR', help: "where to spill (default: TMPDIR, or the system's temporary folder)" }),
};

export function sortingStage(
  options: FlagValues<typeof SORT_FLAGS> & { readonly key: Expression },
  stage: Stage,
  toKey: (value: Value) => SortKey | undefined,
): Handlers {
  const { reverseSort, maxEventBuffer = Infinity, tempDir = tmpdir() } = options;
  const keyOf = operand(options.key, stage, toKey);
  const budget = memoryBudget(options.memory, stage);
  const inMemory = stage.backlog<Row>();
  const held = stage.state({ events: 0, bytes: 0 });
  // Saved state cannot include the temporary file, so the events that have left `inMemory` are under a hold.
  const newBatch = () => ({ sorter: new Sorter(reverseSort ? falling : rising, tempDir), hold: stage.hold() });
  let batch = newBatch();

  function takeFromMemory(): Row[] {
    let taken: Row[] = [];
    inMemory.drain((rows) => {
      batch.hold.add();
      taken = rows;
    });
    held.value.bytes = 0;
    return taken;
  }

  /** Emits all that is held, pausing between steps. Events that arrive meanwhile go into the next batch. */
  function* emitSorted(emit: Emit): Generator<void> {
    const [last, { sorter, hold }] = [takeFromMemory(), batch];
    batch = newBatch();
    held.value.events = 0;
    try {
      for (const rows of sorter.finish(last)) {
        // Any step may have events of any delivery, so each hands all the receipts on to the next.
        hold.release(() => {
          hold.add();
          for (const row of rows) emit(Event.fromText(row.text));
        });
        yield;
      }
      hold.release();
    } catch (error) {
      hold.fail();
      throw error;
    } finally {
      sorter.close();
    }
  }

  /** Most of what `apply` sorts takes one step, and need not wait at all. */
  function end(emit: Emit): Promise<void> | undefined {
    const steps = emitSorted(emit);
    return steps.next().done || steps.next().done ? undefined : paced(steps);
  }

  async function paced(steps: Generator<void>): Promise<void> {
    do await stage.ready();
    while (!steps.next().done);
  }

  return {
    process(event, emit) {
      const key = keyOf(event);
      if (key === undefined) return;
      const row = { key, text: event.text() };
      inMemory.push(row);
      held.value.bytes += bytesOf(row);
      if (++held.value.events >= maxEventBuffer) Array.from(emitSorted(emit));
      else if (held.value.bytes > budget) {
        batch.sorter.spill(takeFromMemory());
        stage.count('runs spilled');
      }
    },
    trigger: end,
    end,
    close() {
      batch.hold.fail();
      batch.sorter.close();
    },
  };
}
