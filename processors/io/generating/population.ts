import { decimal, type FlagValues, integer } from 'winnow-events';
import { below, type Random, uniform } from '../../shared/random.js';
import type { PowerLaw } from './power-law.js';

const fraction = { min: 0, max: 1 };

export const populationFlags = {
  activeKeys: integer({ short: 'k', default: 10_000, min: 1, max: 2 ** 28, help: 'keys alive at any time' }),
  lifetimeVariance: decimal({ ...fraction, default: 0.1, help: "how far a new key's lifetime is from its slot's" }),
  cacheSize: integer({ default: 100, help: 'length of the list of recent keys' }),
  cacheProbability: decimal({ ...fraction, default: 0.2, help: 'the chance of repeating a recent key' }),
  persistentKeys: integer({ default: 0, help: 'keys that never expire' }),
  persistentProbability: decimal({ ...fraction, default: 0.001, help: 'the chance of one of those' }),
};

export interface Draw {
  readonly id: number;
  readonly isNew: boolean;
  readonly isPersistent: boolean;
}

/** Keys in slots. Each is drawn as often as its lifetime, and then a new key takes its slot. */
export class Population {
  private readonly ids: Float64Array;
  private readonly typicalLifetimes: Float64Array;
  private readonly drawsLeft: Float64Array;
  private readonly drawn: Uint8Array;
  private readonly persistentDrawn = new Set<number>();
  private recent: number[] = [];
  private nextId: number;

  constructor(
    private readonly flags: FlagValues<typeof populationFlags>,
    private readonly law: PowerLaw,
    private readonly random: Random,
  ) {
    const { activeKeys, persistentKeys } = flags;
    this.ids = new Float64Array(activeKeys).map((_, slot) => persistentKeys + slot);
    this.typicalLifetimes = this.ids.map(() => Math.round(law.quantile(uniform(random))));
    this.drawsLeft = this.typicalLifetimes.slice();
    this.drawn = new Uint8Array(activeKeys);
    this.nextId = persistentKeys + activeKeys;
  }

  draw(): Draw {
    const { flags, random, recent } = this;
    if (flags.persistentKeys > 0 && uniform(random) < flags.persistentProbability) return this.drawPersistent();
    const repeats = recent.length > 0 && uniform(random) < flags.cacheProbability;
    const slot = repeats ? recent[below(random, recent.length)] : below(random, flags.activeKeys);
    const draw = { id: this.ids[slot], isNew: this.drawn[slot] === 0, isPersistent: false };
    this.drawn[slot] = 1;
    if (--this.drawsLeft[slot] === 0) this.replace(slot);
    else if (recent.push(slot) > flags.cacheSize) recent.shift();
    return draw;
  }

  private drawPersistent(): Draw {
    const id = below(this.random, this.flags.persistentKeys);
    const isNew = !this.persistentDrawn.has(id);
    this.persistentDrawn.add(id);
    return { id, isNew, isPersistent: true };
  }

  private replace(slot: number): void {
    const { lifetimeVariance } = this.flags;
    const shortest = Math.max(this.law.min, this.typicalLifetimes[slot] * (1 - lifetimeVariance));
    const longest = Math.min(this.law.max, this.typicalLifetimes[slot] * (1 + lifetimeVariance));
    this.drawsLeft[slot] = Math.round(shortest + uniform(this.random) * (longest - shortest));
    this.ids[slot] = this.nextId++;
    this.drawn[slot] = 0;
    if (this.recent.includes(slot)) this.recent = this.recent.filter((other) => other !== slot);
  }
}
