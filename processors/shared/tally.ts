/** Running figures of some numbers. It is plain data, so it can be saved as state. */
export interface Tally {
  count: number;
  sum: number;
  min: number;
  max: number;
}

export const emptyTally = (): Tally => ({ count: 0, sum: 0, min: Infinity, max: -Infinity });

export function addToTally(tally: Tally, value: number): void {
  tally.count++;
  tally.sum += value;
  if (value < tally.min) tally.min = value;
  if (value > tally.max) tally.max = value;
}

export function figureOf(tally: Tally, figure: keyof Tally | 'avg'): number {
  return figure === 'avg' ? tally.sum / tally.count : tally[figure];
}
