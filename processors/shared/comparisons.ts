// Comparing numbers that may be written as text.
import { asDouble, optionKind, UsageError, type Value } from 'winnow-events';
import { NUMERIC } from './operands.js';

const NOT_FINITE = /^[+-]?(?:inf|infinity|nan)$/i;

/** A text that is wholly a decimal number, `inf`, `infinity` or `nan`. */
export function parseFloatText(text: string): number | undefined {
  if (NUMERIC.test(text)) return Number(text);
  if (!NOT_FINITE.test(text)) return undefined;
  if (/nan/i.test(text)) return Number.NaN;
  return text[0] === '-' ? -Infinity : Infinity;
}

/** A JSON number, or a string that `parseFloatText` reads. */
export function asFloat(value: Value): number | undefined {
  return typeof value === 'string' ? parseFloatText(value) : asDouble(value);
}

/** Like `decimal`, but it also takes `inf`. */
export const float = optionKind('X', (word) => {
  const number = parseFloatText(word);
  if (number === undefined) throw new UsageError(`must be a number, not \`${word}\``);
  return number;
});

export const OPERATORS = ['>=', '<=', '==', '!=', '>', '<'] as const;

export type Operator = (typeof OPERATORS)[number];

/** Equality forgives a rounding error, so 0.1 + 0.2 equals 0.3. NaN fails every one. */
export const COMPARISONS: Readonly<Record<Operator, (a: number, b: number) => boolean>> = {
  '>=': (a, b) => a >= b,
  '<=': (a, b) => a <= b,
  '==': (a, b) => Math.abs(a - b) < Number.EPSILON,
  '!=': (a, b) => Math.abs(a - b) >= Number.EPSILON,
  '>': (a, b) => a > b,
  '<': (a, b) => a < b,
};
