import type { Event } from '../event/event.js';
import { generate } from './generate.js';
import type { Instance } from './instance.js';
import type { Link } from './port.js';

/** Reading the clock costs more than most stages do, so in a long run only one event in this many is timed. */
const LONGEST_STRIDE = 251;
/** The stride grows slowly, so that one slow event never stands for more than a part in this many of the run. */
const GROWTH = 256;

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
    const { tally, filter, node } = instance;
    const ports = [...instance.ports.values()];
    const answers = ['tally.failed', ...ports.map((_, i) => `port${i}.count`)].join(' + ');
    // Any other stage that emits nothing may be keeping the event for later.
    const answersAtOnce = filter || node.kind === 'stateless';
    return generate(
      { meter: this, instance, link, tally, ...Object.fromEntries(ports.map((port, i) => [`port${i}`, port])) },
      `return function timed(event) {
        ${answersAtOnce ? `const before = ${answers};` : ''}
        if (meter.sampling) meter.time(instance, link, event);
        else link(event);
        ${answersAtOnce ? `if (${answers} === before) tally.unanswered++;` : ''}
      }`,
    );
  }

  time(instance: Instance, link: Link, event: Event): void {
    noteStateSize(instance);
    const caller = this.switchTo(instance);
    link(event);
    this.switchTo(caller);
  }

  /** Wraps a place where events start, so that some of them are timed. */
  sampled(link: Link): Link {
    return (event) => {
      if (--this.countdown > 0) return link(event);
      // An odd stride does not keep step with input that alternates.
      this.countdown = Math.min(LONGEST_STRIDE, Math.floor(this.events / GROWTH) | 1);
      this.events += this.countdown;
      this.measure(undefined, () => link(event), this.countdown);
    };
  }

  /** Times one piece of work in full, charging `instance` for what no other stage takes. */
  measure<T>(instance: Instance | undefined, work: () => T, weight = 1): T {
    if (instance !== undefined) noteStateSize(instance);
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

  private switchTo(next: Instance | undefined): Instance | undefined {
    const now = performance.now();
    const { current } = this;
    if (current !== undefined) current.tally.ms += Math.max(0, now - this.since - this.clockCost) * this.weight;
    this.current = next;
    this.since = now;
    return current;
  }
}

function noteStateSize({ slots, tally }: Instance): void {
  let size = 0;
  for (const slot of slots) size += slot.size;
  if (size > tally.peakStateSize) tally.peakStateSize = size;
}

function measureClockCost(): number {
  let least = Infinity;
  for (let i = 0; i < 200; i++) least = Math.min(least, -performance.now() + performance.now());
  return least;
}
