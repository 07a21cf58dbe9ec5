import type { Signal } from './signal.js';

/** Something to wait for: the `readable` or `writable` of a channel's end. */
export interface Condition {
  /** Whether trying now would get somewhere. Also true once trying would report the end, or throw. */
  ready(): boolean;
  /** @internal */
  readonly signal: Signal;
}

export interface WaitOptions {
  /** Milliseconds. The default is no limit. */
  timeout?: number;
  /** Abandons the wait, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** A busy peer usually answers within a few microseconds, far sooner than a sleep and a wake-up take. */
const TRIES_BEFORE_SLEEP = 200;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Blocks until a condition is ready. Returns the index of the first that is, or -1 on timeout. */
export function waitAny(conditions: readonly Condition[], options?: Pick<WaitOptions, 'timeout'>): number {
  const deadline = deadlineOf(conditions, options?.timeout);
  const { hub, spins } = conditions[0].signal;
  for (let i = 1; i < conditions.length; i++) {
    if (conditions[i].signal.hub.id === hub.id) continue;
    throw new TypeError('waitAny needs channels that were all made on one thread; waitAnyAsync takes any');
  }
  for (;;) {
    for (let tries = 0; tries < TRIES_BEFORE_SLEEP; tries++) {
      const index = firstReady(conditions);
      if (index >= 0) return index;
    }
    const left = deadline - performance.now();
    if (left <= 0) return -1;
    if (!spins) sleep(conditions, left);
  }
}

/** Like `waitAny`, but the event loop keeps running, and is kept alive until the wait ends. */
export async function waitAnyAsync(conditions: readonly Condition[], options?: WaitOptions): Promise<number> {
  const deadline = deadlineOf(conditions, options?.timeout);
  for (;;) {
    options?.signal?.throwIfAborted();
    const index = firstReady(conditions);
    if (index >= 0) return index;
    const left = deadline - performance.now();
    if (left <= 0) return -1;
    if (conditions[0].signal.spins) await new Promise(setImmediate);
    else await sleepAsync(conditions, left, options?.signal);
  }
}

function deadlineOf(conditions: readonly Condition[], timeout = Infinity): number {
  if (conditions.length === 0) throw new RangeError('there must be at least one condition to wait for');
  if (Number.isNaN(timeout)) throw new RangeError('timeout must be a number of milliseconds, not NaN');
  return timeout === Infinity ? timeout : performance.now() + timeout;
}

function firstReady(conditions: readonly Condition[]): number {
  for (let i = 0; i < conditions.length; i++) if (conditions[i].ready()) return i;
  return -1;
}

function sleep(conditions: readonly Condition[], timeout: number): void {
  const { signal } = conditions[0];
  if (conditions.length === 1) {
    const armed = signal.arm();
    if (!conditions[0].ready()) Atomics.wait(signal.words, signal.index, armed, timeout);
    return;
  }
  const rung = Atomics.load(signal.hub.word, 0);
  for (const condition of conditions) condition.signal.armHub();
  if (firstReady(conditions) < 0) Atomics.wait(signal.hub.word, 0, rung, timeout);
}

async function sleepAsync(conditions: readonly Condition[], timeout: number, abort?: AbortSignal): Promise<void> {
  const armed = conditions.map(({ signal }) => signal.arm());
  if (firstReady(conditions) >= 0) return;
  let wake!: () => void;
  const woken = new Promise<void>((resolve) => {
    wake = resolve;
  });
  // Atomics.waitAsync does not keep the event loop alive; this timer does.
  const timer = setTimeout(wake, Math.min(Math.ceil(timeout), LONGEST_TIMER));
  abort?.addEventListener('abort', wake);
  conditions.forEach(({ signal }, i) => {
    watch(signal, armed[i], wake);
  });
  await woken;
  clearTimeout(timer);
  abort?.removeEventListener('abort', wake);
  for (const { signal } of conditions) watches.get(signal)?.wakers.delete(wake);
}

/**
 * Atomics.waitAsync cannot be cancelled, so each signal has at most one, which later waits share. Releasing it by a
 * notify instead would wake other sleepers, who would release theirs, for ever.
 */
const watches = new WeakMap<Signal, { wakers: Set<() => void>; pending: boolean }>();

function watch(signal: Signal, armed: number, wake: () => void): void {
  const state = watches.get(signal) ?? { wakers: new Set(), pending: false };
  watches.set(signal, state);
  state.wakers.add(wake);
  if (state.pending) return;
  state.pending = true;
  // The callback must not mention the signal, or an abandoned wait would pin the channel's memory.
  void Promise.resolve(Atomics.waitAsync(signal.words, signal.index, armed).value).then(() => {
    state.pending = false;
    for (const waker of state.wakers) waker();
  });
}
