// The flags of `keygen` that say how many events a key lives for.
import { decimal, type FlagValues, integer, optionKind, UsageError } from 'winnow-events';
import { fitPowerLaw, PowerLaw } from './power-law.js';

const DEFAULT_ALPHA = 1.5;

const shares = optionKind('X:Y', (word) => {
  const parts = word.split(':').map((part) => (part === '' ? Number.NaN : Number(part) / 100));
  if (parts.length === 2 && parts.every((part) => part >= 0 && part <= 1)) return { events: parts[0], keys: parts[1] };
  throw new UsageError(`must be two percentages such as 80:20, not \`${word}\``);
});

const bound = { min: 1, max: Number.MAX_SAFE_INTEGER };

export const lifetimeFlags = {
  minEventsPerKey: integer({ ...bound, default: 1, help: 'the shortest lifetime' }),
  maxEventsPerKey: integer({ ...bound, short: 'm', default: 100_000, help: 'the longest lifetime' }),
  alpha: decimal({ short: 'a', help: `the power law's exponent, above 1 (default: ${DEFAULT_ALPHA})` }),
  singletonPct: decimal({ min: 0, max: 1, help: 'choose alpha so that this fraction has the shortest lifetime' }),
  median: decimal({ help: 'choose alpha for this median lifetime' }),
  mean: decimal({ help: 'choose alpha for this mean lifetime' }),
  topPct: shares({ help: 'choose alpha so that X% of events come from the longest-lived Y% of keys' }),
};

export function lifetimeLaw(flags: FlagValues<typeof lifetimeFlags>): PowerLaw {
  const { minEventsPerKey: min, maxEventsPerKey: max, alpha, singletonPct, median, mean, topPct } = flags;
  if (min > max) throw new UsageError(`--min-events-per-key ${min} is above --max-events-per-key ${max}`);
  if ([alpha, singletonPct, median, mean, topPct].filter((value) => value !== undefined).length > 1) {
    throw new UsageError('give at most one of --alpha, --singleton-pct, --median, --mean and --top-pct');
  }
  const fit = (flag: string, target: number, measure: (law: PowerLaw) => number): PowerLaw => {
    const law = fitPowerLaw(min, max, measure, target);
    if (law !== undefined) return law;
    const hint = 'change --min-events-per-key or --max-events-per-key';
    throw new UsageError(`no alpha gives ${flag} ${target} with lifetimes from ${min} to ${max}`, hint);
  };
  if (singletonPct !== undefined) return fit('--singleton-pct', singletonPct, (law) => law.fractionBelow(min + 0.5));
  if (median !== undefined) return fit('--median', median, (law) => law.quantile(0.5));
  if (mean !== undefined) return fit('--mean', mean, (law) => law.mean);
  if (topPct !== undefined) return fitShares(min, max, topPct.events, topPct.keys);
  if (alpha !== undefined && alpha <= 1) throw new UsageError(`--alpha must be above 1, not ${alpha}`);
  return new PowerLaw(alpha ?? DEFAULT_ALPHA, min, max);
}

/** Moves `max` as little as it can: a wider range allows more skew, and a narrower one less. */
function fitShares(min: number, max: number, events: number, keys: number): PowerLaw {
  for (let factor = 1; factor <= Number.MAX_SAFE_INTEGER; factor *= 2) {
    const wider = Math.min(max * factor, Number.MAX_SAFE_INTEGER);
    for (const moved of new Set([wider, min + Math.floor((max - min) / factor)])) {
      const law = fitPowerLaw(min, moved, (candidate) => candidate.topShare(keys), events);
      if (law !== undefined) return law;
    }
  }
  throw new UsageError(`no lifetimes give ${percent(events)} of events to the top ${percent(keys)} of keys`);
}

const rounded = (value: number): number => Number(value.toPrecision(4));
const percent = (fraction: number): string => `${rounded(fraction * 100)}%`;

export function describeLaw(law: PowerLaw): string {
  const tops = [0.01, 0.1, 0.2].map((keys) => `${percent(keys)} carry ${percent(law.topShare(keys))}`);
  return (
    `lifetimes of ${law.min} to ${law.max} events, alpha ${rounded(law.alpha)}, ` +
    `median ${rounded(law.quantile(0.5))}, mean ${rounded(law.mean)}; of the keys, the top ${tops.join(', ')}`
  );
}
