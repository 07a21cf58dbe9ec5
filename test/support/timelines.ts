// Events for the tests of stages that go by time.
import fc from 'fast-check';
import { expect } from 'vitest';

/** Times in seconds that mostly rise, a key, a value that may be null or text, and the place in the input. */
export const disorderedEvents = fc
  .array(
    fc.record({
      step: fc.constantFrom(0, 0, 1, 1, 2, 3, 12),
      behind: fc.constantFrom(0, 0, 0, 1, 4, 15),
      k: fc.constantFrom('a', 'a', 'b', 1, '1', null),
      v: fc.oneof({ weight: 6, arbitrary: fc.integer({ min: -9, max: 9 }) }, fc.constantFrom(null, 'n/a', 0.25)),
    }),
    { maxLength: 50, size: 'max' },
  )
  .map((steps) => {
    let newest = -5;
    return steps.map(({ step, behind, k, v }, i) => {
      newest += step;
      return { i, t: newest - behind, k, v };
    });
  });

export const iso = (seconds) => new Date(1000 * seconds).toISOString();

export const EVERY_FUNCTION =
  'n=count() some=count(v) sum=sum(v) mean=mean(v) min=min(v) max=max(v) first=first(v) last=last(v) ' +
  'stddev=stddev(v) distinct=distinct(v) all=collect(v) p75=p75(v)';

/** What `EVERY_FUNCTION` must give for these events, worked out the plain way. */
export function figuresOf(events) {
  const all = events.map(({ v }) => v).filter((v) => v !== null);
  const numbers = all.filter((v) => typeof v === 'number').sort((a, b) => a - b);
  const { length } = numbers;
  const sum = numbers.reduce((total, v) => total + v, 0);
  const squares = numbers.reduce((total, v) => total + (v - sum / length) ** 2, 0);
  const rank = 0.75 * (length - 1);
  const [below, above] = [numbers[Math.floor(rank)], numbers[Math.ceil(rank)]];
  return {
    n: events.length,
    some: all.length,
    sum: length > 0 ? sum : null,
    mean: length > 0 ? sum / length : null,
    min: numbers[0] ?? all[0] ?? null,
    max: numbers.at(-1) ?? all[0] ?? null,
    first: all[0] ?? null,
    last: all.at(-1) ?? null,
    stddev: length > 1 ? expect.closeTo(Math.sqrt(squares / (length - 1)), 9) : null,
    distinct: new Set(all).size,
    all,
    p75: length > 0 ? below + (above - below) * (rank % 1) : null,
  };
}
