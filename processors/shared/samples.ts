// For stages that keep every number of each key, and work on them together.
import { asDouble, type Event, type Expression, type Handlers, type Stage } from 'winnow-events';
import { groupName, operand } from './operands.js';

export interface Sample {
  readonly values: number[];
  /** The event of each value, if `keepEvents` is set. */
  readonly events: Event[];
}

interface Sampling {
  readonly value: Expression;
  readonly key: Expression | undefined;
  /** The most keys held. */
  readonly cacheSize: number;
  readonly keepEvents?: boolean;
  readonly order?: 'recent' | 'first-seen';
}

/** Gives each key's sample to `finish`, when the key is evicted, on a trigger, or at the end. */
export function gatherSamples(
  { value, key, cacheSize, keepEvents, order }: Sampling,
  stage: Stage,
  finish: (sample: Sample, key: string) => void,
): Handlers {
  const [numberOf, nameOf] = [operand(value, stage, asDouble), groupName(key, stage)];
  const onEvict = (name: unknown, sample: Sample): void => finish(sample, name as string);
  const samples = stage.keyedState<Sample>({ max: cacheSize, holds: true, order, onEvict });
  const end = (): void => samples.drain(onEvict);
  return {
    process(event) {
      const number = numberOf(event);
      if (number === undefined) return;
      const name = nameOf(event);
      if (name === undefined) return;
      const sample = samples.get(name);
      if (sample === undefined)
        return samples.set(name, { values: [number], events: keepEvents ? [event.keep()] : [] });
      sample.values.push(number);
      if (keepEvents) sample.events.push(event.keep());
    },
    trigger: end,
    end,
  };
}

export const ascending = (values: readonly number[]): Float64Array => new Float64Array(values).sort();

/** Interpolates between the two values nearest to the position `q` of the way along. */
export function quantile(sorted: ArrayLike<number>, q: number): number {
  const position = q * (sorted.length - 1);
  const [below, above, share] = [sorted[Math.floor(position)], sorted[Math.ceil(position)], position % 1];
  const span = above - below;
  return Number.isFinite(span) ? below + span * share : below * (1 - share) + above * share;
}

export function mean(values: readonly number[]): number {
  const sum = values.reduce((total, value) => total + value, 0);
  return Number.isFinite(sum) ? sum / values.length : values.reduce((total, value) => total + value / values.length, 0);
}
