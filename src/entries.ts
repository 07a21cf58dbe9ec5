// What the command's bundle offers: a start for the process, one for its threads, and what processors import.
export * as api from './processor/index.js';

export const main = async (): Promise<void> => (await import('./main.js')).main();
export const worker = async (): Promise<void> => (await import('./worker.js')).serve();
