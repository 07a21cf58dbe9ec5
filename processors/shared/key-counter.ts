import { type Stage, typedKey, type Value } from 'winnow-events';

/** Gives how often a key has been seen, this time included. Keys are compared by type and value. */
export function keyCounter(cacheSize: number, stage: Stage): (key: Value) => number {
  const counts = stage.keyedState<{ count: number }>({ max: cacheSize });
  return (key) => {
    const id = typedKey(key);
    const entry = counts.get(id);
    if (entry !== undefined) return ++entry.count;
    counts.set(id, { count: 1 });
    return 1;
  };
}
