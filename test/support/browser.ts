import { existsSync } from 'node:fs';
import { afterAll, onTestFinished, test } from 'vitest';

const executablePath = process.env.WINNOW_TEST_CHROMIUM ?? '/usr/bin/chromium';

/** Skipped without Chromium, except on CI, where it fails. */
export const browserTest = test.skipIf(!existsSync(executablePath) && !process.env.CI);

/** Gives a file's tests one headless Chromium, and the function that opens a page in it. */
export function useBrowser() {
  let launching;
  afterAll(async () => (await launching)?.close());
  return async (url, options) => {
    launching ??= import('playwright-core').then(({ chromium }) => chromium.launch({ executablePath }));
    const page = await (await launching).newPage(options);
    onTestFinished(() => page.close());
    const seen = { requests: [], errors: [] };
    page.on('request', (request) => seen.requests.push(request.url()));
    page.on('pageerror', (error) => seen.errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && seen.errors.push(message.text()));
    await page.goto(url);
    return { page, ...seen };
  };
}
