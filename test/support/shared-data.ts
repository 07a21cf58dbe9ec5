import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const folder = process.env.WINNOW_TEST_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

/** Public test suites are read in place, beside the checkout. Tests that need them skip where they are absent. */
export const hasSharedData = existsSync(folder);
export const sharedData = (path) => `${folder}/${path}`;
