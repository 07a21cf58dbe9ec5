// Deciding whether a worker may read a file, and whether it is the very file that the driver has.
import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { bytesOf, type FileRange } from '../../formats/chunk.js';
import type { FileIdentity } from './protocol.js';

const SAMPLE_BYTES = 4096;

export function isUnder(path: string, folders: readonly string[]): boolean {
  return folders.some((folder) => path.startsWith(folder.endsWith(sep) ? folder : folder + sep));
}

/** Undefined for a file without a name, such as standard input outside Linux. */
export function identityOf({
  fd,
  path = `/proc/self/fd/${fd}`,
}: Pick<FileRange, 'fd' | 'path'>): FileIdentity | undefined {
  try {
    const status = fstatSync(fd);
    return status.isFile()
      ? { path: realpathSync.native(path), size: status.size, modifiedSeconds: Math.floor(status.mtimeMs / 1000) }
      : undefined;
  } catch {
    return undefined;
  }
}

/** A digest of the start of a range. */
export function sampleOf({ fd, start, length }: FileRange): string {
  return createHash('sha256')
    .update(bytesOf({ fd, start, length: Math.min(length, SAMPLE_BYTES) }))
    .digest('base64');
}

/** Calls `use` with the open file, if it lies under one of the folders, links resolved, and looks the same. */
export async function withSameFile<T>(
  wanted: FileIdentity,
  folders: readonly string[],
  use: (fd: number) => T | Promise<T>,
): Promise<T | undefined> {
  const path = realpathSync.native(wanted.path);
  if (!isUnder(path, folders)) return undefined;
  // Opening a named pipe would otherwise wait for its writer.
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW);
  try {
    const own = identityOf({ fd, path });
    return own?.size === wanted.size && own.modifiedSeconds === wanted.modifiedSeconds ? await use(fd) : undefined;
  } finally {
    closeSync(fd);
  }
}
