import { generate } from './generate.js';
import type { Instance } from './instance.js';
import type { Link } from './port.js';

/** Reading the clock costs more than most stages do, so after the first events only one in this many is timed. */
const STRIDE = 251;
const ALWAYS_TIMED = 256;

/** Estimates the time that each stage takes, not counting the stages that it calls. */
export class Meter {
  sampling = false;
  private weight = 1;
  private current: Instance | undefined;
  private since = 0;
  private events = 0;
  private countdown = 1;
  private readonly clockCost = measureClockCost();

  /** Wraps the link into a stage. */
  timed(instance: Instance, link: Link): Link {
    return generate(
      { meter: this, instance, link },
      `return function timed(event) {
        if (!meter.sampling) return link(event);
        const caller = meter.switchTo(instance);
        link(event);
        meter.switchTo(caller);
      }`,
    );
  }

  /** Wraps a place where events start, so that some of them are timed. */
  sampled(link: Link): Link {
    return (event) => {
      if (--this.countdown > 0) return link(event);
      this.countdown = ++this.events < ALWAYS_TIMED ? 1 : STRIDE;
      this.measure(undefined, () => link(event), this.countdown);
    };
  }

  /** Times one piece of work in full, charging `instance` for what no other stage takes. */
  measure<T>(instance: Instance | undefined, work: () => T, weight = 1): T {
    const [wasSampling, outerWeight] = [this.sampling, this.weight];
    const caller = this.switchTo(instance);
    this.sampling = true;
    this.weight = weight;
    try {
      return work();
    } finally {
      this.switchTo(caller);
      this.sampling = wasSampling;
      this.weight = outerWeight;
    }
  }

  switchTo(next: Instance | undefined): Instance | undefined {
    const now = performance.now();
    const { current } = this;
    if (current !== undefined) current.tally.ms += Math.max(0, now - this.since - this.clockCost) * this.weight;
    this.current = next;
    this.since = now;
    return current;
  }
}

function measureClockCost(): number {
  let least = Infinity;
  for (let i = 0; i < 200; i++) least = Math.min(least, -performance.now() + performance.now());
  return least;
}
