import type { DDSketch } from '@datadog/sketches-js';
import { asDouble, type Value } from 'winnow-events';
import { bisect } from '../../shared/queue.js';
import { quantile } from '../../shared/samples.js';
import type { Fold } from './folds.js';

/** Groups of up to this many numbers are exact. */
const MOST_EXACT = 2048;
const SKETCH = { relativeAccuracy: 0.005 };

/** The share that a name such as `p50`, `p99.9` or `p999` stands for. */
export function shareNamed(name: string): number | undefined {
  if (name === 'median') return 0.5;
  if (/^p99\d+$/.test(name)) return Number(`0.${name.slice(1)}`);
  const share = /^p\d+(\.\d+)?$/.test(name) ? Number(`${name.slice(1)}e-2`) : Infinity;
  return share <= 1 ? share : undefined;
}

export function finiteNumber(value: Value): number | undefined {
  const number = asDouble(value);
  return Number.isFinite(number) ? number : undefined;
}

export const placeIn = (sorted: readonly number[], number: number): number => bisect(sorted, (other) => other < number);

interface Numbers {
  sorted: number[];
  /** Takes over from `sorted` in a large group. */
  sketch: DDSketch | undefined;
}

/** Interpolates between two ranks, as the exact way does. */
function estimate(sketch: DDSketch, share: number): number {
  const { count, min, max } = sketch;
  const atRank = (rank: number): number => {
    if (rank === 0 || rank === count - 1) return rank === 0 ? min : max;
    // The quarter keeps rounding from landing on the rank below.
    return Math.min(max, Math.max(min, sketch.getValueAtQuantile((rank + 0.25) / (count - 1))));
  };
  const position = share * (count - 1);
  return quantile([atRank(Math.floor(position)), atRank(Math.ceil(position))], position % 1);
}

export async function percentile(share: number): Promise<Fold<Numbers>> {
  const { DDSketch } = (await import('@datadog/sketches-js')).default;
  return {
    start: () => ({ sorted: [], sketch: undefined }),
    add(state, value) {
      const number = finiteNumber(value);
      if (number === undefined) return;
      if (state.sketch !== undefined) return state.sketch.accept(number);
      if (state.sorted.length < MOST_EXACT) return void state.sorted.splice(placeIn(state.sorted, number), 0, number);
      state.sketch = new DDSketch(SKETCH);
      for (const each of [...state.sorted, number]) state.sketch.accept(each);
      state.sorted = [];
    },
    result({ sorted, sketch }) {
      if (sketch !== undefined) return estimate(sketch, share);
      return sorted.length === 0 ? null : quantile(sorted, share);
    },
    save({ sorted, sketch }) {
      if (sketch === undefined) return { sorted };
      const { store, negativeStore, zeroCount, count, min, max } = sketch;
      return { sorted, bins: [{ ...store }, { ...negativeStore }], figures: { zeroCount, count, min, max } };
    },
    load({ sorted, bins, figures }: { sorted: number[]; bins?: object[]; figures?: object }) {
      if (bins === undefined) return { sorted, sketch: undefined };
      const sketch = Object.assign(new DDSketch(SKETCH), figures);
      Object.assign(sketch.store, bins[0]);
      Object.assign(sketch.negativeStore, bins[1]);
      return { sorted, sketch };
    },
  };
}
