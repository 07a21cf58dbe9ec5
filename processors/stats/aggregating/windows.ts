// The groups of `aggregate --every`, and when their windows close.
import { type Cell, type Event, formatTime, type Key, type KeyedState, type Stage } from 'winnow-events';
import { Heap } from '../../shared/heap.js';
import { keyLimit } from '../../shared/typed-keys.js';
import type { Group, Table } from './table.js';

export interface WindowSettings {
  readonly every: number;
  readonly slide: number;
  readonly lateness: number;
  readonly running: boolean;
  readonly maxKeys: number;
}

interface WindowGroup extends Group {
  readonly start: number;
  readonly key: Key;
}

interface Window {
  readonly start: number;
  /** The groups' numbers, in order of first appearance. */
  readonly ids: Map<Key, number>;
  readonly bounds: readonly [string, string];
}

/**
 * All groups share one table, which caps them, holds their receipts and is saved. They are numbered, so that no key
 * need be built from a window and an event's key. The windows are only an index into it.
 */
export class Windows {
  private readonly groups: KeyedState<WindowGroup>;
  /** Windows that end by this time are closed. */
  private readonly closed: Cell<number>;
  private readonly byStart = new Map<number, Window>();
  private readonly open = new Heap<Window>((a, b) => a.start < b.start);
  private recent: Window | undefined;
  private nextId = 0;

  constructor(
    private readonly settings: WindowSettings,
    private readonly table: Table,
    private readonly stage: Stage,
  ) {
    this.closed = stage.state(-Infinity);
    this.groups = stage.keyedState<WindowGroup>({
      ...keyLimit(settings.maxKeys),
      holds: !settings.running,
      codec: table.codec(),
      onEvict: (_id, group) => {
        const window = this.windowAt(group.start);
        window.ids.delete(group.key);
        if (!settings.running) this.emit(window, group);
      },
    });
  }

  /** Indexes the groups of saved state. */
  restore(): void {
    const saved = [...this.groups.entries()] as [number, WindowGroup][];
    for (const [id, { start, key }] of saved.sort(([a], [b]) => a - b)) {
      this.windowAt(start).ids.set(key, id);
      this.nextId = id + 1;
    }
  }

  /** When the oldest open window is due to close. */
  get nextClosing(): number {
    return (this.open.peek()?.start ?? Infinity) + this.settings.every + this.settings.lateness;
  }

  /** Adds an event to those of its windows that are open. False if none is. */
  add(event: Event, time: number): boolean {
    const { table, groups, closed } = this;
    const { every, slide, running } = this.settings;
    const key = table.keyOf(event);
    table.read(event);
    this.reach(time);
    const last = Math.floor(time / slide);
    const first = Math.floor((Math.max(time, closed.value) - every) / slide) + 1;
    for (let index = first; index <= last; index++) {
      const window = this.windowAt(index * slide);
      const id = window.ids.get(key);
      const group = id === undefined ? this.startGroup(window, key, event) : (groups.get(id) as WindowGroup);
      table.add(group);
      if (running) this.stage.emit(table.row(group, window.bounds));
    }
    return first <= last;
  }

  /** Closes the windows that this time is too late for. */
  reach(time: number): void {
    const horizon = time - this.settings.lateness;
    if (horizon <= this.closed.value) return;
    this.closed.value = horizon;
    while (this.nextClosing <= time) this.finishOldest();
  }

  /** Emits all windows. Unless they are to `stayClosed`, a later event starts its window afresh. */
  finishAll(stayClosed: boolean): void {
    while (this.open.size > 0) {
      const { start } = this.finishOldest();
      if (stayClosed) this.closed.value = Math.max(this.closed.value, start + this.settings.every);
    }
  }

  reset(): void {
    this.finishAll(false);
    this.closed.value = -Infinity;
  }

  private startGroup({ start, ids }: Window, key: Key, event: Event): WindowGroup {
    const { keys, states } = this.table.start(event);
    const group = { keys, states, start, key };
    this.groups.set(this.nextId, group);
    ids.set(key, this.nextId++);
    return group;
  }

  private windowAt(start: number): Window {
    if (this.recent?.start === start) return this.recent;
    this.recent = this.byStart.get(start);
    if (this.recent === undefined) {
      this.recent = { start, ids: new Map(), bounds: [formatTime(start), formatTime(start + this.settings.every)] };
      this.byStart.set(start, this.recent);
      this.open.push(this.recent);
    }
    return this.recent;
  }

  private finishOldest(): Window {
    const window = this.open.pop() as Window;
    this.byStart.delete(window.start);
    this.recent = undefined;
    const use = this.settings.running ? undefined : (group: Group) => this.emit(window, group);
    for (const id of window.ids.values()) this.groups.take(id, use);
    return window;
  }

  /** A row's time is the last moment of its window, so a longer window further on takes it in the right place. */
  private emit({ start, bounds }: Window, group: Group): void {
    const { stage } = this;
    const sourceTime = start + this.settings.every - 1;
    stage.resume({ sourceTime, hops: stage.hops }, () => stage.emit(this.table.row(group, bounds)));
  }
}
