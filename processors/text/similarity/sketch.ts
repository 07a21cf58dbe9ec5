import { hashText } from '../../shared/hash.js';

/** The distinct hashes of a text's shingles, ascending. A long text keeps the smallest, which are a fair sample. */
export type Sketch = Uint32Array;

const MOST_HASHES = 256;

export function sketchOf(text: string, shingleLength: number): Sketch {
  const plain = text.toLowerCase().replace(/\s+/g, ' ').trim();
  const hashes = new Uint32Array(Math.max(1, plain.length - shingleLength + 1));
  for (let i = 0; i < hashes.length; i++) hashes[i] = hashText(plain, i, Math.min(plain.length, i + shingleLength));
  hashes.sort();
  let kept = 1;
  for (let i = 1; i < hashes.length && kept < MOST_HASHES; i++) {
    if (hashes[i] !== hashes[kept - 1]) hashes[kept++] = hashes[i];
  }
  return hashes.slice(0, kept);
}

/** The share of the two texts' shingles that both have (Jaccard's index). It is exact unless a text was sampled. */
export function similarity(a: Sketch, b: Sketch): number {
  let [i, j, shared] = [0, 0, 0];
  while (i < a.length && j < b.length) {
    const [x, y] = [a[i], b[j]];
    if (x <= y) i++;
    if (y <= x) j++;
    if (x === y) shared++;
  }
  // Past the end of a sample, nothing is known of what the texts share.
  const sampleEnded = i === MOST_HASHES || j === MOST_HASHES;
  return shared / ((sampleEnded ? i + j : a.length + b.length) - shared);
}
