import { integer } from 'winnow-events';

/** The `-c` flag of the keyed stages that EventWinnower has. */
export const cacheSize = (keys: number) =>
  integer({ short: 'c', default: keys, min: 1, help: 'keys to remember; the least recently seen is forgotten' });
