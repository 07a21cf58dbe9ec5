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

  /** A loop, since a record may be nested more deeply than calls can be. An object's parts are names and values in turn. */
  value(): Value {
    const outer: Value[][] = [];
    let parts: Value[] = [];
    do {
      const first = this.skipSeparators();
      if (first === '[' || first === '{') {
        this.at++;
        outer.push(parts);
        parts = [];
      } else if (first === ']' || first === '}') {
        this.at++;
        const closed = first === ']' ? parts : objectFrom(pairsOf(parts));
        parts = outer.pop() as Value[];
        parts.push(closed);
      } else parts.push(first === '"' ? this.string() : this.bare(first));
    } while (outer.length > 0);
    return parts[0];
  }

  private bare(first: string): Value {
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

  private skipSeparators(): string {
    let next = this.text[this.at];
    while (next <= ' ' || next === ',' || next === ':') next = this.text[++this.at];
    return next;
  }
}

function pairsOf(parts: readonly Value[]): [string, Value][] {
  const pairs: [string, Value][] = [];
  for (let i = 0; i < parts.length; i += 2) pairs.push([parts[i] as string, parts[i + 1]]);
  return pairs;
}

/** An array or object that is being written. */
interface Open {
  readonly container: Readonly<Record<string | number, Value>>;
  /** Undefined for an array. */
  readonly names: readonly string[] | undefined;
  readonly length: number;
  readonly outer: Open | undefined;
  readonly depth: number;
  next: number;
  separator: string;
}

const LEVELS_BETWEEN_CYCLE_CHECKS = 1024;

function scalarText(value: Value): string {
  return typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? 'null');
}

function opened(value: JsonObject | readonly Value[], namesIn: typeof namesOf, outer: Open | undefined): Open {
  const depth = (outer?.depth ?? 0) + 1;
  const container = value as Open['container'];
  if (depth % LEVELS_BETWEEN_CYCLE_CHECKS === 0) {
    for (let open = outer; open; open = open.outer)
      if (open.container === container) throw new Error('the value contains itself');
  }
  const names = isArray(value) ? undefined : namesIn(value);
  return { container, names, length: (names ?? (value as Value[])).length, outer, depth, next: 0, separator: '' };
}

/** What a date, a buffer and the like ask to be written as. */
function writable(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' ? toJSON.call(value) : value;
}

/** A loop, so that depth is no limit. What a plugin gives that is no `Value` follows the rules of `JSON.stringify`. */
function write(given: Value, namesIn: typeof namesOf): string {
  const root = writable(given);
  if (typeof root !== 'object' || root === null) return scalarText(root);
  let open: Open | undefined = opened(root, namesIn, undefined);
  let text = open.names ? '{' : '[';
  while (open !== undefined) {
    if (open.next === open.length) {
      text += open.names ? '}' : ']';
      open = open.outer;
      continue;
    }
    const name = open.names?.[open.next];
    const part = writable(open.container[name ?? open.next]);
    open.next++;
    if (name === undefined) text += open.separator;
    else if (part === undefined || typeof part === 'function' || typeof part === 'symbol') continue;
    else text += `${open.separator}${JSON.stringify(name)}:`;
    open.separator = ',';
    if (typeof part !== 'object' || part === null) text += scalarText(part);
    else {
      open = opened(part, namesIn, open);
      text += open.names ? '{' : '[';
    }
  }
  return text;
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
