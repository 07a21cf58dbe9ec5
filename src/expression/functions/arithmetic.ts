// Exact where both operands are integers, in doubles otherwise. Null stands for a result that JSON cannot hold.
import { finiteOrNull } from '../../event/value.js';

export type Numeric = number | bigint;

const isSafe = (x: number): boolean => Math.abs(x) <= Number.MAX_SAFE_INTEGER;
const isExact = (x: Numeric): boolean => typeof x === 'bigint' || Number.isSafeInteger(x);

/** A number where that loses nothing. */
export function narrow(integer: bigint): Numeric {
  const double = Number(integer);
  return isSafe(double) ? double : integer;
}

/** Adding 0 turns -0, which would be written as 0, into 0. */
const fromDouble = (x: number): number | null => finiteOrNull(x + 0);

/** Whether a result worked out in doubles may have lost digits that integers would keep. */
function needsIntegers(a: Numeric, b: Numeric, double: number): boolean {
  return (typeof a === 'bigint' || typeof b === 'bigint' || !isSafe(double)) && isExact(a) && isExact(b);
}

export function add(a: Numeric, b: Numeric): Numeric | null {
  const double = Number(a) + Number(b);
  return needsIntegers(a, b, double) ? narrow(BigInt(a) + BigInt(b)) : fromDouble(double);
}

export function subtract(a: Numeric, b: Numeric): Numeric | null {
  return add(a, -b);
}

export function multiply(a: Numeric, b: Numeric): Numeric | null {
  const double = Number(a) * Number(b);
  return needsIntegers(a, b, double) ? narrow(BigInt(a) * BigInt(b)) : fromDouble(double);
}

/** The remainder, with the sign of `a`. */
export function modulo(a: Numeric, b: Numeric): Numeric | null {
  if (b === 0) return null;
  const double = Number(a) % Number(b);
  return needsIntegers(a, b, double) ? narrow(BigInt(a) % BigInt(b)) : fromDouble(double);
}

export function divide(a: Numeric, b: Numeric): Numeric | null {
  if (b === 0) return null;
  const double = Number(a) / Number(b);
  const exact = needsIntegers(a, b, double) && modulo(a, b) === 0;
  return exact ? narrow(BigInt(a) / BigInt(b)) : fromDouble(double);
}

export function sum(numbers: readonly Numeric[]): Numeric | null {
  let total: Numeric | null = 0;
  for (let i = 0; i < numbers.length && total !== null; i++) total = add(total, numbers[i]);
  return total;
}

/** Moves the decimal point in the number's text, where multiplying would turn 1.005 into 100.49999999999999. */
function shift(x: number, places: number): number {
  const [digits, exponent = 0] = String(x).split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}

function roundInteger(size: bigint, digits: number): Numeric {
  if (digits >= 0) return size;
  if (-digits > String(size).length) return 0;
  const unit = 10n ** BigInt(-digits);
  return narrow(((size + unit / 2n) / unit) * unit);
}

/** Rounds to `digits` decimal places, which may be negative. A half goes away from zero. */
export function round(x: Numeric, digits: number): Numeric | null {
  if (x < 0) {
    const size = round(-x, digits);
    return size && -size;
  }
  if (typeof x === 'bigint') return roundInteger(x, digits);
  if (digits === 0) return Math.round(x) + 0;
  const scaled = shift(x, digits);
  return isSafe(scaled) ? fromDouble(shift(Math.round(scaled), -digits)) : x;
}
