/** The integral of x^power from 1 to `end`, accurate also when the power is close to -1. */
function area(power: number, end: number): number {
  return power === -1 ? Math.log(end) : Math.expm1((power + 1) * Math.log(end)) / (power + 1);
}

/** The continuous distribution whose density is x^-alpha from `min` to `max`. Alpha is above 1. */
export class PowerLaw {
  constructor(
    readonly alpha: number,
    readonly min: number,
    readonly max: number,
  ) {}

  get mean(): number {
    const { alpha, min, max } = this;
    return min === max ? min : (min * area(1 - alpha, max / min)) / area(-alpha, max / min);
  }

  /** The value that this fraction of all values is below. */
  quantile(fraction: number): number {
    const { alpha, min, max } = this;
    const power = 1 - alpha;
    return Math.min(max, min * Math.exp(Math.log1p(fraction * power * area(-alpha, max / min)) / power));
  }

  fractionBelow(value: number): number {
    const { alpha, min, max } = this;
    return value >= max ? 1 : area(-alpha, value / min) / area(-alpha, max / min);
  }

  /** How much of the sum of all values comes from this fraction of them, the largest. */
  topShare(fraction: number): number {
    const { alpha, min, max } = this;
    if (min === max) return fraction;
    return 1 - area(1 - alpha, this.quantile(1 - fraction) / min) / area(1 - alpha, max / min);
  }
}

const GRID_STEPS = 400;
const [LEAST_EXCESS, MOST_EXCESS] = [1e-9, 199];
const TOLERANCE = 1e-9;

/** The law with the smallest alpha, up to 200, whose `measure` is `target`. A measure may rise and then fall. */
export function fitPowerLaw(
  min: number,
  max: number,
  measure: (law: PowerLaw) => number,
  target: number,
): PowerLaw | undefined {
  const miss = (alpha: number): number => measure(new PowerLaw(alpha, min, max)) - target;
  let low = 1 + LEAST_EXCESS;
  const side = Math.sign(miss(low));
  for (let step = 0; step <= GRID_STEPS; step++) {
    let high = 1 + LEAST_EXCESS * (MOST_EXCESS / LEAST_EXCESS) ** (step / GRID_STEPS);
    if (Math.abs(miss(high)) <= TOLERANCE) return new PowerLaw(high, min, max);
    if (Math.sign(miss(high)) !== side) {
      for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
        if (Math.sign(miss(middle)) === side) low = middle;
        else high = middle;
      }
      return new PowerLaw(high, min, max);
    }
    low = high;
  }
  return undefined;
}
