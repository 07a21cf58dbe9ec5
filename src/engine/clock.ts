import type { Timer } from '../processor/stage.js';

interface Alarm {
  readonly time: number;
  readonly serial: number;
  readonly callback: () => void;
  /** Its place in the heap, or -1. */
  index: number;
}

const LONGEST_TIMEOUT = 2 ** 31 - 1;

const precedes = (a: Alarm, b: Alarm): boolean => a.time < b.time || (a.time === b.time && a.serial < b.serial);

/** The engine's time and timers. Live it is the wall clock; in replay it moves only when told to. */
export class Clock {
  fired = 0;
  private readonly heap: Alarm[] = [];
  private serial = 0;
  private simulated = 0;
  private timeout: NodeJS.Timeout | undefined;
  private armedFor = Infinity;
  private stopped = false;

  constructor(readonly replaying: boolean) {}

  now(): number {
    return this.replaying ? this.simulated : Date.now();
  }

  /** When the next timer is due. */
  get next(): number {
    return this.heap.length > 0 ? this.heap[0].time : Infinity;
  }

  /** Timers due at the same time fire in the order they were set. */
  at(time: number, callback: () => void): Timer {
    const alarm = { time, serial: this.serial++, callback, index: this.heap.length };
    this.heap.push(alarm);
    this.reposition(alarm);
    this.arm();
    return { cancel: () => this.remove(alarm) };
  }

  sleepUntil(time: number, signal: AbortSignal): Promise<void> {
    if (this.replaying && !signal.aborted) this.advanceTo(time);
    if (signal.aborted || time <= this.now()) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        timer.cancel();
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const timer = this.at(time, wake);
      signal.addEventListener('abort', wake);
    });
  }

  startAt(time: number): void {
    this.simulated = time;
  }

  /** Fires every timer due by then, each at its own time. The clock never goes back. */
  advanceTo(time: number): void {
    while (this.next <= time) this.fireNext();
    this.simulated = Math.max(this.simulated, time);
  }

  fireNext(): void {
    const [alarm] = this.heap;
    this.remove(alarm);
    this.simulated = Math.max(this.simulated, alarm.time);
    this.fired++;
    alarm.callback();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timeout);
  }

  private arm(): void {
    if (this.replaying || this.stopped || this.next >= this.armedFor) return;
    clearTimeout(this.timeout);
    this.armedFor = this.next;
    this.timeout = setTimeout(
      () => {
        this.advanceTo(Date.now());
        this.armedFor = Infinity;
        this.arm();
      },
      Math.min(LONGEST_TIMEOUT, Math.max(0, this.next - Date.now())),
    );
  }

  private remove(alarm: Alarm): void {
    if (alarm.index < 0) return;
    const last = this.heap.pop() as Alarm;
    if (last !== alarm) {
      last.index = alarm.index;
      this.reposition(last);
    }
    alarm.index = -1;
  }

  /** Moves an alarm up or down from its `index` to where it belongs. */
  private reposition(alarm: Alarm): void {
    const { heap } = this;
    let at = alarm.index;
    const pullFrom = (other: number): void => {
      heap[at] = heap[other];
      heap[at].index = at;
      at = other;
    };
    while (at > 0 && precedes(alarm, heap[(at - 1) >> 1])) pullFrom((at - 1) >> 1);
    for (let child = 2 * at + 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], alarm)) break;
      pullFrom(child);
    }
    heap[at] = alarm;
    alarm.index = at;
  }
}
