import { scramble } from '../../shared/hash.js';
import type { Sketch } from './sketch.js';

const MIN_HASHES = 64;
const LONGEST_BAND = 8;
/** The least chance that two texts right at the threshold share a band. */
const RECALL = 0.98;
/** Texts from one template share many bands. Capping each bucket keeps a search's cost constant. */
const BUCKET_SIZE = 4;

/** Odd, so that each permutes the 32-bit hashes. */
const MULTIPLIERS = Int32Array.from({ length: MIN_HASHES }, (_, i) => scramble(i + 1) | 1);

/** Longer bands give fewer false candidates, but miss more true ones. */
function bandLength(threshold: number): number {
  let rows = LONGEST_BAND;
  while (rows > 1 && (1 - threshold ** rows) ** Math.floor(MIN_HASHES / rows) > 1 - RECALL) rows--;
  return rows;
}

function minHash(sketch: Sketch, multiplier: number): number {
  let least = 0x7fffffff;
  for (let i = 0; i < sketch.length; i++) least = Math.min(least, Math.imul(sketch[i], multiplier));
  return least;
}

/** Keys have 30 bits, so that a Map holds them without allocating. */
const extended = (key: number, hash: number): number => scramble(Math.imul(key, 31) + hash) >>> 2;

/** MinHash with banding: finds the few sketches, by their numbers, that are likely to be similar to another. */
export class BandIndex {
  private readonly rows: number;
  /** One table for each band, and a last for whole sketches, so that an equal one is found when buckets are full. */
  private readonly tables: Map<number, number | number[]>[];

  constructor(threshold: number) {
    this.rows = bandLength(threshold);
    this.tables = Array.from({ length: Math.floor(MIN_HASHES / this.rows) + 1 }, () => new Map());
  }

  /** A sketch's key in each table. */
  keysOf(sketch: Sketch): number[] {
    const keys: number[] = [];
    for (let first = 0; first + this.rows <= MIN_HASHES; first += this.rows) {
      let key = 0;
      for (let row = 0; row < this.rows; row++) key = extended(key, minHash(sketch, MULTIPLIERS[first + row]));
      keys.push(key);
    }
    keys.push(sketch.reduce(extended, 0));
    return keys;
  }

  /** Ascending. */
  candidates(keys: readonly number[]): number[] {
    const found = new Set<number>();
    for (let band = 0; band < keys.length; band++) for (const id of this.bucket(band, keys[band])) found.add(id);
    return [...found].sort((a, b) => a - b);
  }

  add(keys: readonly number[], id: number): void {
    keys.forEach((key, band) => {
      const ids = this.bucket(band, key);
      if (ids.length < BUCKET_SIZE) this.tables[band].set(key, ids.length === 0 ? id : [...ids, id]);
    });
  }

  remove(keys: readonly number[], id: number): void {
    keys.forEach((key, band) => {
      const others = this.bucket(band, key).filter((other) => other !== id);
      if (others.length === 0) this.tables[band].delete(key);
      else this.tables[band].set(key, others);
    });
  }

  private bucket(band: number, key: number): readonly number[] {
    const held = this.tables[band].get(key) ?? [];
    return typeof held === 'number' ? [held] : held;
  }
}
