import { optionKind, UsageError } from 'winnow-events';

const LARGEST_SEED = 2n ** 64n - 1n;

export const seedFlag = optionKind('N', (word) => {
  if (/^\+?\d+$/.test(word) && BigInt(word) <= LARGEST_SEED) return BigInt(word);
  throw new UsageError(`must be a whole number from 0 to ${LARGEST_SEED}, not \`${word}\``);
})({ help: 'make the same random choices on every run' });

/** A Small Fast Counting generator (sfc32). It is plain data, so it can be saved as state. */
export type Random = Uint32Array;

/** Generators of one seed differ by their `stream`. */
export function newRandom(seed: bigint | undefined, stream = 0): Random {
  const [low, high] =
    seed === undefined ? [Math.random() * 2 ** 32, Math.random() * 2 ** 32] : [BigInt.asUintN(32, seed), seed >> 32n];
  const random = Uint32Array.of(stream, Number(low), Number(high), 1);
  // Seeds that are close give close outputs at first.
  for (let i = 0; i < 16; i++) uint32(random);
  return random;
}

export function uint32(random: Random): number {
  const b = random[1];
  const c = random[2];
  const result = (random[0] + b + random[3]++) >>> 0;
  random[0] = b ^ (b >>> 9);
  random[1] = c + (c << 3);
  random[2] = ((c << 21) | (c >>> 11)) + result;
  return result;
}

/** From 0 up to, but without, 1. */
export function uniform(random: Random): number {
  return ((uint32(random) >>> 11) * 2 ** 32 + uint32(random)) / 2 ** 53;
}

/** A whole number from 0 up to, but without, `limit`. */
export function below(random: Random, limit: number): number {
  return Math.floor(uniform(random) * limit);
}
