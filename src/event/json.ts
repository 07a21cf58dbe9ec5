import { compareText, isArray, type JsonObject, namesOf, objectFrom, type Value } from './value.js';

// What JSON.parse would get wrong: a long integer, a number beyond a double, or a name that JavaScript reorders.
const NEEDS_CARE = /\d{16}|\d[eE]\+?\d{3}|"(?:\d|\\u003\d)+"\s*:/;

/** `JSON.parse`, keeping every digit of long integers and the place of integer-like names. */
export function parseJson(text: string): Value {
  const value: Value = JSON.parse(text);
  return NEEDS_CARE.test(text) ? new CarefulReader(text).value() : value;
}

/** The number that a JSON number's text stands for. One beyond a double's range becomes the largest double. */
export function parseNumber(text: string): number | bigint {
  const double = Number(text);
  if (Math.abs(double) <= Number.MAX_SAFE_INTEGER) return double;
  if (/^-?\d+$/.test(text)) return BigInt(text);
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, double));
}

/** The index after the string that opens at `start`, in valid JSON. */
export function endOfString(text: string, start: number): number {
  let end = text.indexOf('"', start + 1);
  for (;;) {
    let backslashes = 0;
    while (text.charCodeAt(end - 1 - backslashes) === 0x5c) backslashes++;
    if (backslashes % 2 === 0) return end + 1;
    end = text.indexOf('"', end + 1);
  }
}

export function unquote(literal: string): string {
  return literal.includes('\\') ? JSON.parse(literal) : literal.slice(1, -1);
}

const BARE_TOKEN = /[^\s,\]}]+/y;

/** Reads text that `JSON.parse` has already accepted, so it checks nothing. */
class CarefulReader {
  private at = 0;

  constructor(private readonly text: string) {}

  value(): Value {
    const first = this.skipSeparators();
    if (first === '"') return this.string();
    if (first === '[') return this.until(']', () => this.value());
    if (first === '{') return objectFrom(this.until('}', () => [this.string(), this.value()] as const));
    BARE_TOKEN.lastIndex = this.at;
    const [token] = BARE_TOKEN.exec(this.text) as RegExpExecArray;
    this.at += token.length;
    return first > '9' ? JSON.parse(token) : parseNumber(token);
  }

  private string(): string {
    const start = this.at;
    this.at = endOfString(this.text, start);
    // Unlike a slice, the parsed string does not keep the whole record alive.
    return JSON.parse(this.text.slice(start, this.at));
  }

  private until<T>(closer: string, read: () => T): T[] {
    const items: T[] = [];
    this.at++;
    while (this.skipSeparators() !== closer) items.push(read());
    this.at++;
    return items;
  }

  private skipSeparators(): string {
    let next = this.text[this.at];
    while (next <= ' ' || next === ',' || next === ':') next = this.text[++this.at];
    return next;
  }
}

function write(value: Value, names: (object: JsonObject) => readonly string[]): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  let text = '';
  if (isArray(value)) {
    for (const item of value) text += text === '' ? write(item, names) : `,${write(item, names)}`;
    return `[${text}]`;
  }
  for (const name of names(value))
    text += `${text === '' ? '' : ','}${JSON.stringify(name)}:${write(value[name], names)}`;
  return `{${text}}`;
}

/** Compact JSON, fields in their own order. */
export function stringify(value: Value): string {
  return write(value, namesOf);
}

const sortedNames = (object: JsonObject): string[] => Object.keys(object).sort(compareText);

/** Compact JSON with names sorted at every depth, so that equal values have equal text. */
export function sortedJson(value: Value): string {
  return write(value, sortedNames);
}

/** A string's own contents, or the sorted JSON of anything else. */
export function plainText(value: Value): string {
  return typeof value === 'string' ? value : sortedJson(value);
}
