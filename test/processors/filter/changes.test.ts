import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';

test('values compare by type and content, and a missing one is null', async () => {
  const values = [undefined, null, 1, 1, '1', { a: 1, b: 2 }, { b: 2, a: 1 }, 1];
  const stdin = values.map((v, i) => ({ v, i }));
  expect((await winnow('json | changes v | select i', { stdin })).events).toEqual([0, 2, 4, 5, 7]);
});

test('an evicted key passes again, with a warning', async () => {
  const result = await winnow('json | changes `0` -k @ --max-keys 1', { stdin: [...'aaba'] });
  expect(result).toMatchObject({ events: [...'aba'], stderr: expect.stringContaining('--max-keys') });
});
