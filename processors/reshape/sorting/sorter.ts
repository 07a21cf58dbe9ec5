import { merge, type Order, type Row, type Run, runOf } from './rows.js';
import { SpillFile } from './spill-file.js';

/** The most runs read at once, each through a buffer of its own. */
const FAN_IN = 128;
const ROWS_A_STEP = 1024;
const CHARACTERS_A_STEP = 1024 * 1024;

/** One stable merge sort. It touches the disk only if `spill` is called. */
export class Sorter {
  private readonly files: SpillFile[] = [];

  constructor(
    private readonly order: Order,
    private readonly folder: string,
  ) {}

  spill(rows: Row[]): void {
    const file = this.files[0] ?? this.newFile();
    for (const row of rows.sort(this.order)) file.add(row);
    file.endRun();
  }

  /** Gives the spilled rows and then `last` as one sorted whole, in short steps. A step may have no rows. */
  *finish(last: Row[]): Generator<Row[]> {
    while (this.files[0]?.runCount > FAN_IN) yield* this.mergePass();
    yield* steps(merge([...(this.files[0]?.runs() ?? []), runOf(last.sort(this.order))], this.order));
  }

  close(): void {
    for (const file of this.files.splice(0)) file.close();
  }

  /** Replaces the file by one with fewer, longer runs. */
  private *mergePass(): Generator<Row[]> {
    const [from, to] = [this.files[0], this.newFile()];
    for (let first = 0; first < from.runCount; first += FAN_IN) {
      for (const rows of steps(merge(from.runs(first, FAN_IN), this.order))) {
        for (const row of rows) to.add(row);
        yield [];
      }
      to.endRun();
    }
    this.files.shift()?.close();
  }

  private newFile(): SpillFile {
    const file = new SpillFile(this.folder);
    this.files.push(file);
    return file;
  }
}

function* steps(run: Run): Generator<Row[]> {
  let rows: Row[] = [];
  let characters = 0;
  for (let row = run(); row !== undefined; row = run()) {
    characters += row.text.length;
    if (rows.push(row) < ROWS_A_STEP && characters < CHARACTERS_A_STEP) continue;
    yield rows;
    [rows, characters] = [[], 0];
  }
  if (rows.length > 0) yield rows;
}
