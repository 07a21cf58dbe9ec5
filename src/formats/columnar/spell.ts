// The JSON text of typed values. Parquet and Arrow spell the same value the same way.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../input.js';

type Integer = number | bigint;

/** JSON has no NaN or infinity. */
export const double = (value: number): string => (Number.isFinite(value) ? String(value) : 'null');

/** The fewest digits that give the same 32-bit float, so that 0.1 is not 0.10000000149011612. */
export function float(value: number): string {
  if (Number.isInteger(value) && Math.abs(value) < 2 ** 24) return String(value);
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return double(short);
  }
  return double(Number(value.toPrecision(9)));
}

/** `units` divided by ten to the power of `scale`, with every digit. */
export function decimal(units: Integer, scale: number): string {
  if (scale <= 0) return String(BigInt(units) * 10n ** BigInt(-scale));
  const digits = String(units < 0 ? -units : units).padStart(scale + 1, '0');
  return `${units < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Writers often leave text unmarked, so bytes are text if they can be, and otherwise base64. */
export function bytes(value: Uint8Array): string {
  const buffer = asBuffer(value);
  const text = buffer.toString();
  return JSON.stringify(text.includes('\ufffd') && !isUtf8(buffer) ? buffer.toString('base64') : text);
}

/** Text that is marked as JSON stands in the event as a value, if it is one. */
export function json(value: Uint8Array): string {
  const text = asBuffer(value).toString();
  try {
    JSON.parse(text);
    return isUtf8(value) ? text.replace(/[\r\n]/g, ' ') : bytes(value);
  } catch {
    return bytes(value);
  }
}

export function uuid(value: Uint8Array): string {
  const hex = asBuffer(value).toString('hex');
  return `"${hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}"`;
}

/** A map's key, as the name of a field. */
export const name = (key: string): string => (key[0] === '"' ? key : JSON.stringify(key));

/** What comes before each member of an object with these names. */
export const prefixes = (names: readonly string[]): string[] =>
  names.map((text, i) => `${i === 0 ? '' : ','}${JSON.stringify(text)}:`);

export const interval = (months: number, days: number, seconds: string): string =>
  `{"months":${months},"days":${days},"seconds":${seconds}}`;

const DAY_SECONDS = 86_400;
/** The days around 1970 that `Date` can name. A time beyond them stays the number that was stored. */
const MOST_DAYS = 100_000_000;
const TWO_DIGITS = Array.from({ length: 60 }, (_, i) => String(i).padStart(2, '0'));

let lastDay = Number.NaN;
let lastDate = '';

function dateOf(day: number): string {
  if (day !== lastDay) lastDate = new Date(day * DAY_SECONDS * 1000).toISOString().slice(0, -14);
  lastDay = day;
  return lastDate;
}

/** The fraction always has the unit's digits, so that the texts of a column sort as its times do. */
function clockOf(ticks: number, digits: number): string {
  const fraction = ticks % 10 ** digits;
  const seconds = (ticks - fraction) / 10 ** digits;
  const minutes = Math.floor(seconds / 60);
  const clock = `${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${TWO_DIGITS[seconds % 60]}`;
  return digits === 0 ? clock : `${clock}.${String(fraction).padStart(digits, '0')}`;
}

export const date = (day: number): string => (Math.abs(day) <= MOST_DAYS ? `"${dateOf(day)}"` : String(day));

/** A time of day, in ticks of which a second has ten to the power of `digits`. */
export function time(ticks: Integer, digits: number): string {
  return ticks >= 0 && ticks <= DAY_SECONDS * 10 ** digits ? `"${clockOf(Number(ticks), digits)}"` : String(ticks);
}

/** Spells such ticks since 1970. Only an instant in UTC gets a `Z`: the others are what some clock showed. */
export function timestamps(digits: number, isUtc: boolean): (ticks: bigint) => string {
  const perDay = BigInt(DAY_SECONDS * 10 ** digits);
  const end = isUtc ? 'Z"' : '"';
  return (ticks) => {
    const rest = ticks % perDay;
    const day = Number(ticks / perDay) - Number(rest < 0n);
    if (Math.abs(day) > MOST_DAYS) return String(ticks);
    return `"${dateOf(day)}T${clockOf(Number(rest < 0n ? rest + perDay : rest), digits)}${end}`;
  };
}
