// What the command's bundle offers: one start for the process, and one for its threads.

export const main = async (): Promise<void> => (await import('./main.js')).main();
export const worker = async (): Promise<void> => (await import('./worker.js')).serve();
