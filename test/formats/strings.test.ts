import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Block } from '../../src/event/byte-writer.js';
import { StringCache } from '../../src/formats/strings.js';
import { jsonLines, winnow } from '../support/command.js';

const plain = (block, start, end) => block.text(start, end);

test('the cache gives what decoding does, for strings that differ in one place', () => {
  const cache = new StringCache(plain);
  const similar = fc.string({ unit: fc.constantFrom('a', 'a', 'a', 'b', '\0'), maxLength: 70, size: 'max' });
  fc.assert(
    fc.property(fc.array(similar, { maxLength: 200, size: 'max' }), (texts) => {
      const read = (text) => cache.read(Block.of(`"${text}"`), 1, text.length + 1);
      expect(texts.map(read)).toEqual(texts);
    }),
  );
});

test('a field whose values never repeat goes without it, and does not evict the others', () => {
  let decoded = 0;
  const cache = new StringCache((...span) => {
    decoded++;
    return plain(...span);
  });
  const read = (text, field) => cache.read(Block.of(text), 0, text.length, field);
  let wrong = 0;
  for (let n = 0; n < 20_000; n++) if (read(`id-${n}`, 1) !== `id-${n}`) wrong++;
  decoded = 0;
  for (const field of [1, 1, 2, 2]) read('again', field);
  expect([wrong, decoded]).toEqual([0, 3]);
});

test.each(['json', 'csv'])('large tables over %s agree with a plain count, through evictions', async (source) => {
  const keys = fc.sample(fc.nat(6000), { numRuns: 40_000, seed: 7 }).map((n) => `${'k'.repeat(n % 20)}${n}`);
  const stdin = source === 'csv' ? `key\n${keys.join('\n')}\n` : jsonLines(keys.map((key) => ({ key })));
  const run = async (stage) =>
    (await winnow(`${source} | ${stage}`, { stdin, env: { WINNOW_CHUNK_BYTES: '20000' } })).events;
  const recent = new Set();
  const firsts = keys.filter((key) => {
    const isNew = !recent.delete(key);
    if (recent.add(key).size > 3000) recent.delete(recent.values().next().value);
    return isNew;
  });
  expect(await run('uniq key -c 3000 | select key')).toEqual(firsts);
  const counts = new Map();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  expect(await run('aggregate -k key n=count()')).toEqual([...counts].map(([key, n]) => ({ key, n })));
});
