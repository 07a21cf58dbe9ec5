import type { Event } from '../../event/event.js';
import { type Key, lastString, STRING_PLACES } from '../../event/key.js';
import type { Path } from '../../event/path.js';
import type { KeyedState, KeyedStateOptions } from '../../processor/state.js';
import type { Flow } from '../flow.js';
import { type Held, including, type Receipt, releasing } from '../receipts.js';
import type { Slot } from './slot.js';

interface Entry<T> {
  key: Key;
  value: T;
  /** When it was last used. */
  stamp: number;
  held: Held;
  older: Entry<T> | undefined;
  newer: Entry<T> | undefined;
}

/** All that a Map can hold. */
const MOST_KEYS = 2 ** 24;
/** A smaller Map stays in the processor's cache. */
const SHORTCUTS_FROM = 2048;
const REMOVED = -1;
/** V8 hashes a longer string by its length alone, so a Map of them is searched one by one. */
const LONGEST_HASHED = 16_383;

/** Room for `warm` to work in. */
const places: number[] = [0];
const guesses: (Entry<unknown> | undefined)[] = [];

function indexOf(key: Key): Key | bigint {
  if (typeof key !== 'string' || key.length <= LONGEST_HASHED) return key;
  // Loaded here because few runs need it, and it slows the start.
  const { createHash } = process.getBuiltinModule('node:crypto');
  return BigInt(`0x${createHash('sha256').update(key, 'utf16le').digest('hex')}`);
}

/**
 * A least-recently-used table. Most never fill, so a use only stamps its entry. The linked list, which costs a cache
 * miss for each neighbour, is built when the oldest entry is first asked for.
 */
export class KeyedSlot<T> implements KeyedState<T>, Slot {
  readonly type = 'keyed';
  private table = new Map<Key | bigint, Entry<T>>();
  /** By `lastString.place`. */
  private shortcuts: (Entry<T> | undefined)[] | undefined = undefined;
  private uses = 0;
  private linked = false;
  private first: Entry<T> | undefined = undefined;
  private last: Entry<T> | undefined = undefined;
  private readonly max: number;
  private readonly holds: boolean;

  constructor(
    private readonly options: KeyedStateOptions<T>,
    private readonly flow: Flow,
    private readonly onEviction: () => void,
  ) {
    this.max = Math.max(1, Math.min(options.max, MOST_KEYS));
    this.holds = options.holds ?? false;
  }

  get size(): number {
    return this.table.size;
  }

  get(key: Key): T | undefined {
    const entry = this.shortcuts === undefined ? this.table.get(indexOf(key)) : this.find(key, this.shortcuts);
    if (entry === undefined) return undefined;
    this.touch(entry);
    return entry.value;
  }

  get isLarge(): boolean {
    return this.shortcuts !== undefined;
  }

  /** Fetches what `get` will read for the keys of the first `count` events; see look-ahead.ts. */
  warm(events: readonly Event[], count: number, path: Path): void {
    const { shortcuts = [] } = this;
    let fetched = 0;
    for (let i = 0; i < count; i++) {
      events[i].get(path);
      places[i] = lastString.place;
    }
    for (let i = 0; i < count; i++) guesses[i] = shortcuts[places[i]];
    for (let i = 0; i < count; i++) if (guesses[i]?.stamp === REMOVED) fetched++;
    for (let i = 0; i < count; i++) if (typeof guesses[i]?.key === 'string') fetched++;
    places[0] = fetched;
  }

  peek(key: Key): T | undefined {
    return this.table.get(indexOf(key))?.value;
  }

  set(key: Key, value: T): void {
    const entry = this.table.get(indexOf(key));
    if (entry !== undefined) {
      entry.value = value;
      this.touch(entry);
      return;
    }
    while (this.table.size >= this.max) this.evict();
    this.touch(this.insert(key, value, 0));
  }

  take(key: Key, use?: (value: T) => void): void {
    const entry = this.table.get(indexOf(key));
    if (entry === undefined) return;
    this.table.delete(indexOf(key));
    entry.stamp = REMOVED;
    if (this.linked) this.unlink(entry);
    releasing(entry.held, this.flow, () => use?.(entry.value));
  }

  drain(use: (key: Key, value: T) => void): void {
    const entries = this.options.order === 'first-seen' ? [...this.table.values()] : this.byRecency();
    this.table = new Map();
    this.shortcuts = undefined;
    this.linked = false;
    this.first = this.last = undefined;
    for (const { key, value, held } of entries) releasing(held, this.flow, () => use(key, value));
  }

  oldest(): readonly [Key, T] | undefined {
    if (!this.linked) for (const entry of this.byRecency()) this.append(entry);
    this.linked = true;
    return this.first && [this.first.key, this.first.value];
  }

  *entries(): Iterable<readonly [Key, T]> {
    for (const { key, value } of this.table.values()) yield [key, value];
  }

  /** Rows are in order of first appearance, and their stamps give the recency. */
  *save(): Iterable<unknown> {
    const { codec } = this.options;
    for (const { key, value, stamp } of this.table.values()) yield [key, codec ? codec.save(value) : value, stamp];
  }

  load(row: unknown): void {
    const { codec } = this.options;
    const [key, saved, stamp] = row as [Key, never, number];
    this.insert(key, codec ? codec.load(saved) : saved, stamp);
    this.uses = Math.max(this.uses, stamp);
  }

  takeReceipts(): Receipt[] {
    if (!this.holds) return [];
    return [...this.table.values()].flatMap((entry) => {
      const { held = [] } = entry;
      entry.held = undefined;
      return held;
    });
  }

  /** A large Map costs several cache misses a look, one after another. */
  private find(key: Key, shortcuts: (Entry<T> | undefined)[]): Entry<T> | undefined {
    const { place } = lastString;
    const guess = shortcuts[place];
    if (guess !== undefined && guess.key === key && guess.stamp !== REMOVED) return guess;
    const entry = this.table.get(indexOf(key));
    // An equal string is slower to compare than the very same one.
    if (entry !== undefined) entry.key = key;
    shortcuts[place] = entry;
    return entry;
  }

  private insert(key: Key, value: T, stamp: number): Entry<T> {
    const entry = { key, value, stamp, held: undefined, older: undefined, newer: undefined };
    this.table.set(indexOf(key), entry);
    if (this.linked) this.append(entry);
    if (this.table.size === SHORTCUTS_FROM) this.shortcuts ??= new Array(STRING_PLACES).fill(undefined);
    return entry;
  }

  private touch(entry: Entry<T>): void {
    entry.stamp = ++this.uses;
    if (this.holds) entry.held = including(entry.held, this.flow);
    if (!this.linked || entry === this.last) return;
    this.unlink(entry);
    this.append(entry);
  }

  private evict(): void {
    const [key] = this.oldest() as readonly [Key, T];
    this.onEviction();
    this.take(key, (value) => this.options.onEvict?.(key, value));
  }

  private byRecency(): Entry<T>[] {
    return [...this.table.values()].sort((a, b) => a.stamp - b.stamp);
  }

  private append(entry: Entry<T>): void {
    entry.older = this.last;
    entry.newer = undefined;
    if (this.last === undefined) this.first = entry;
    else this.last.newer = entry;
    this.last = entry;
  }

  private unlink({ older, newer }: Entry<T>): void {
    if (older === undefined) this.first = newer;
    else older.newer = newer;
    if (newer === undefined) this.last = older;
    else newer.older = older;
  }
}
