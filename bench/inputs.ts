// The benchmark's input files. Each is made on first use and kept, since that takes longer than measuring.
import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { access, accessRow, audit, CSV_HEADER, type Dice, dice, escaped, small } from './events.js';

/** Scales every input, for a quick try. */
const SCALE = Number(process.env.BENCH_SCALE ?? 1);
const recipe = createHash('sha256').update(readFileSync(new URL('events.ts', import.meta.url)));
export const FOLDER: string = join(tmpdir(), `winnow-bench-${recipe.update(String(SCALE)).digest('hex').slice(0, 8)}`);
mkdirSync(FOLDER, { recursive: true });

export const scaled = (count: number): number => Math.ceil(count * SCALE);

export function fileOf(name: string, pieces: () => Iterable<string | Buffer>): string {
  const path = join(FOLDER, name);
  if (existsSync(path)) return path;
  mkdirSync(dirname(path), { recursive: true });
  const unfinished = `${path}.unfinished`;
  const fd = openSync(unfinished, 'w');
  for (const piece of pieces()) writeSync(fd, Buffer.from(piece));
  closeSync(fd);
  renameSync(unfinished, path);
  return path;
}

export function* linesOf(count: number, line: (seq: number, roll: Dice) => unknown, seed = 2026): Iterable<string> {
  const roll = dice(seed);
  for (let seq = 0; seq < count; ) {
    let text = '';
    for (const end = Math.min(count, seq + 1000); seq < end; seq++) {
      const made = line(seq, roll);
      text += `${typeof made === 'string' ? made : JSON.stringify(made)}\n`;
    }
    yield text;
  }
}

const jsonLines = (name: string, count: number, event: (seq: number, roll: Dice) => unknown) => (): string =>
  fileOf(`${name}.jsonl`, () => linesOf(scaled(count), event));

const LARGE = 2_300_000;
const ARCHIVES = 16;

export const inputs = {
  million: jsonLines('million', 1_000_000, access),
  large: jsonLines('large', LARGE, access),
  small: jsonLines('small', 6_000_000, small),
  audit: jsonLines('audit', 400_000, audit),
  escaped: jsonLines('escaped', 1_500_000, escaped),
  csv: (): string =>
    fileOf('access.csv', function* () {
      yield `${CSV_HEADER}\n`;
      yield* linesOf(scaled(5_500_000), accessRow);
    }),
  gzip: (): string => fileOf('million.jsonl.gz', () => [gzipSync(readFileSync(inputs.million()))]),
  gzipFolder(): string {
    const part = (n: number): Buffer => gzipSync([...linesOf(scaled(LARGE / ARCHIVES), access, n + 1)].join(''));
    return dirname(Array.from({ length: ARCHIVES }, (_, n) => fileOf(`parts/${n + 10}.jsonl.gz`, () => [part(n)]))[0]);
  },
  /** A gigabyte on one line. */
  array: (): string =>
    fileOf('array.json', function* () {
      yield '[';
      for (const text of linesOf(scaled(2_700_000), access)) yield text.replaceAll('\n', ',');
      yield '{}]';
    }),
};
