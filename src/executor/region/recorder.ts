import type { Instance } from '../../engine/instance.js';
import { Problems } from '../../engine/problems.js';
import type { Run } from '../../engine/run.js';
import { ByteWriter } from '../../event/byte-writer.js';
import type { Event } from '../../event/event.js';
import type { Batch } from '../../formats/codec.js';
import { EDGE, END, ENTRY_CELLS, ITEM, LINE, NOTE, type Note, ROW, START, UNCHANGED } from './log.js';

/** Notes down what leaves the region, one chunk at a time. */
export class Recorder {
  row = 0;
  /** The event that `row` gave. */
  record: Event | undefined = undefined;
  notes: Note[] = [];
  /** Whether events go on into the stages that make subtotals. */
  gathering = false;
  exits = 0;
  unchanged = 0;
  failed = false;
  readonly texts = new ByteWriter(256 * 1024);
  private cells = new Int32Array(4096 * ENTRY_CELLS);
  private length = 0;
  private written = 0;

  reset(gathering: boolean): void {
    this.gathering = gathering;
    this.length = this.exits = this.written = this.unchanged = this.texts.length = 0;
    this.notes = [];
    this.record = undefined;
    this.failed = false;
  }

  exit(edge: number, event: Event): void {
    this.exits++;
    if (event === this.record) {
      this.unchanged++;
      this.append(edge, UNCHANGED);
    } else this.writeOut(this.append(edge, 0), event);
  }

  note(note: Note): void {
    this.append(NOTE, this.notes.push(note) - 1);
  }

  /** The finished entries. Unless the chunk goes with them, the unchanged events are written out too. */
  entries(batch: Batch, withChunk: boolean): Int32Array {
    const cells = this.cells.subarray(0, this.length);
    for (let at = 0; at < cells.length; at += ENTRY_CELLS) {
      cells[at + LINE] = batch.line(cells[at + ROW]);
      if (!withChunk && cells[at + ITEM] === UNCHANGED) this.writeOut(at, batch.event(cells[at + ROW]) as Event);
    }
    return cells;
  }

  private append(edge: number, item: number): number {
    const at = this.length;
    if (at === this.cells.length) {
      const larger = new Int32Array(2 * at);
      larger.set(this.cells);
      this.cells = larger;
    }
    this.length += ENTRY_CELLS;
    this.cells[at + EDGE] = edge;
    this.cells[at + ROW] = this.row;
    this.cells[at + ITEM] = item;
    return at;
  }

  private writeOut(at: number, event: Event): void {
    const { cells, texts } = this;
    cells[at + START] = texts.length;
    event.writeTo(texts);
    cells[at + END] = texts.length;
    cells[at + ITEM] = this.written++;
    texts.byte(0x0a);
  }
}

export class RecordedProblems extends Problems {
  constructor(
    run: Run,
    private readonly recorder: Recorder,
  ) {
    super(run);
  }

  override unhandled({ id }: Instance, error: string, event: Event): void {
    this.recorder.note({ stage: id, error, event: event.text() });
  }

  override warn({ id }: Instance, warning: string): void {
    this.recorder.note({ stage: id, warning });
  }

  override fail(): void {
    this.recorder.failed = true;
  }
}
