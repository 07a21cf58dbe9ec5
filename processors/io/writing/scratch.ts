// Hidden files that stand beside the output while it is written. Their names say whose they are, so that a later run
// can clear up after one that was killed.
import { createHash, randomBytes } from 'node:crypto';
import { lstat, open, readdir, readFile, rm, truncate } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';

/** What an `append` file holds while bytes are added to `name`. */
export interface AppendNote {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

const MACHINE = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);
const SCRATCH = new RegExp(`^\\.winnow-${MACHINE}-(\\d+)-[0-9a-f]+\\.(draft|append)$`);

export function scratchIn(folder: string, kind: 'draft' | 'append'): string {
  return join(folder, `.winnow-${MACHINE}-${process.pid}-${randomBytes(8).toString('hex')}.${kind}`);
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Half a record would spoil the next one, and half a gzip member all that follows. */
async function undoTornAppend(folder: string, notePath: string): Promise<void> {
  const { name, start, end }: AppendNote = JSON.parse(await readFile(notePath, 'utf8'));
  const path = join(folder, basename(name));
  const status = await lstat(path);
  if (status.isFile() && status.size > start && status.size < end) await truncate(path, start);
}

/** Clears up what this user's dead runs left in a folder, as far as it can. */
export async function sweep(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const [, pid, kind] = SCRATCH.exec(name) ?? [];
    if (pid === undefined || !hasEnded(Number(pid))) continue;
    const path = join(folder, name);
    if ((await lstat(path).catch(() => {}))?.uid !== (process.getuid?.() ?? 0)) continue;
    if (kind === 'append') await undoTornAppend(folder, path).catch(() => {});
    await rm(path, { force: true }).catch(() => {});
  }
}

/** Makes a file's content, or a folder's names, survive a power cut. */
export async function sync(path: string, flags: 'r' | 'a'): Promise<void> {
  const handle = await open(path, flags);
  await handle.sync().finally(() => handle.close());
}

/** Not every system can do this. */
export const syncFolder = (folder: string): Promise<void> => sync(folder, 'r').catch(() => {});

/** Rethrows a system error under the name that the user knows. */
export function blaming(path: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof Error && 'syscall' in error ? Object.assign(error, { path, syscall: 'write' }) : error;
  };
}
