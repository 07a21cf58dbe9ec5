import { rm, writeFile } from 'node:fs/promises';
import type { Stage } from 'winnow-events';
import { destinationOf } from '../writing/destination.js';
import { blaming } from '../writing/scratch.js';

/** Replaces a small file at once. Without `content` it only finds out whether it could. */
export async function replaceFile(path: string, content: string | undefined, stage: Stage): Promise<void> {
  const destination = await destinationOf(path, stage).catch(blaming(path));
  const draft = await destination.draft().catch(blaming(path));
  try {
    if (content === undefined) return;
    await writeFile(draft, content);
    await destination.secure(draft);
    await destination.publish(draft);
  } catch (error) {
    blaming(path)(error);
  } finally {
    await rm(draft, { force: true });
  }
}
