import { appendFileSync, copyFileSync, renameSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { inOrder } from '../../../processors/io/reading/ahead.js';
import { jsonLines, scratch, start, until, winnow } from '../../support/command.js';

const TREE = {
  'd/b.jsonl': '2\n',
  'd/a/z.json': '[0, 1]',
  'd/c.txt.gz': gzipSync('three\n'),
  'd/d.csv': 'n\n4\n',
  'd/empty': '',
  'd/.hidden': '"hidden"\n',
  'e/[x].jsonl': '5\n',
};
const read = async (args, files = TREE) => (await winnow(`read ${args}`, { files })).events;

describe('paths', () => {
  test.each([
    ['d', [0, 1, 2, 'three', { n: 4 }]],
    ['e/ d/b.jsonl', [5, 2]],
    ['d/*.jsonl', [2]],
    ['**/*.json*', [0, 1, 2, 5]],
    ['d/{d,b}.*', [2, { n: 4 }]],
    ['e/[x].jsonl', [5]],
    ['d/.hidden', ['hidden']],
    ['d/d.csv --strings', [{ n: '4' }]],
    ['d/d.csv --format lines', ['n', '4']],
    ['d/d.csv --file-label from', [{ n: 4, from: 'd/d.csv' }]],
  ])('read %s', async (args, events) => {
    expect(await read(args)).toEqual(events);
  });

  test('links are followed, but not in a circle', async () => {
    const cwd = scratch({ 'd/a': '1\n', other: '2\n' });
    for (const [target, name] of Object.entries({ '../other': 'b', '.': 'c', gone: 'd' }))
      symlinkSync(target, join(cwd, 'd', name));
    expect((await winnow(`read ${cwd}/d`, { cwd })).events).toEqual([1, 2]);
  });

  test.each(['d nope', 'd *.nope'])('read %s fails before any output is touched', async (args) => {
    const run = await winnow(`read ${args} | print -f out`, { files: { ...TREE, out: 'old' } });
    expect([run.code, run.file('out'), run.stderr]).toEqual([1, 'old', expect.stringContaining('nope')]);
  });

  test('a bad record is reported with its own file and line', async () => {
    const { code, events, stderr } = await winnow('read .', { files: { a: '1\n2\n', 'b.gz': gzipSync('3\nx\n4\n') } });
    expect([code, events, stderr]).toEqual([3, [1, 2, 3, 4], expect.stringContaining('b.gz:2')]);
  });

  test('--shuffle takes every file once, and --seed repeats the order', async () => {
    const numbers = Array.from({ length: 20 }, (_, n) => n + 10);
    const files = Object.fromEntries(numbers.map((n) => [n, `${n}\n`]));
    const first = await read('. --shuffle --seed 1', files);
    expect(first.toSorted()).toEqual(numbers);
    expect(await read('. --shuffle --seed 1', files)).toEqual(first);
    expect(await read('. --shuffle --seed 2', files)).not.toEqual(first);
    expect(await read('. --shuffle', files)).not.toEqual(await read('. --shuffle', files));
  });
});

describe('reading ahead', () => {
  const archives = (count, rows) =>
    Array.from({ length: count }, (_, file) => jsonLines(Array.from({ length: rows }, (_, row) => ({ file, row }))));

  test('a folder of archives gives the same bytes at any thread count', async () => {
    const texts = archives(9, 4000);
    const cwd = scratch(Object.fromEntries(texts.map((text, i) => [`${i}.jsonl.gz`, gzipSync(text)])));
    for (const options of [['-j1'], ['-j3', '--executor', 'pool']])
      expect((await start([...options, 'read .'], { cwd }).done).stdout === texts.join('')).toBe(true);
  });

  test('a later archive that is cut off fails only when its turn comes', async () => {
    const [first, second] = archives(2, 4000);
    const files = { '1.gz': gzipSync(first), '2.gz': gzipSync(second).subarray(0, 5000), '3.gz': gzipSync('3\n') };
    const { code, stdout, stderr } = await winnow('read .', { files });
    expect([code, stderr]).toEqual([1, expect.stringContaining('2.gz')]);
    expect([stdout.length > first.length, (first + second).startsWith(stdout)]).toEqual([true, true]);
  });

  test('later inputs are decoded meanwhile, but only a few, and only so far', async () => {
    const megabyte = new Uint8Array(1 << 20);
    const pulled = Array(100).fill(0);
    const endless = pulled.map((_, i) => ({
      isSlow: true,
      async *deliveries() {
        for (; ; pulled[i]++) yield { chunk: { content: megabyte } };
      },
    }));
    for await (const _ of inOrder(endless)) {
      await new Promise(setImmediate);
      break;
    }
    expect(Math.min(pulled[1], pulled[2])).toBeGreaterThan(0);
    expect(pulled.reduce((sum, count) => sum + count)).toBeLessThan(100);
  });
});

describe('--follow', () => {
  /** `sees` waits for more lines, and checks that they are just these. */
  function following(args, files) {
    const run = start(`read ${args} --follow | print -r`, { files });
    let expected = '';
    async function sees(...lines) {
      expected += lines.map((line) => `${line}\n`).join('');
      await until(() => run.stdout.length >= expected.length || run.stderr);
      expect([run.stdout, run.stderr]).toEqual([expected, '']);
    }
    return { sees, at: (name) => join(run.cwd, name) };
  }

  test('waits for the end of a line, and picks up new files', async () => {
    const { sees, at } = following('.', { 'a.log': 'one\ntw' });
    await sees('one');
    appendFileSync(at('a.log'), 'o\n');
    await sees('two');
    writeFileSync(at('b.log'), 'three\n');
    await sees('three');
  });

  test.each(['app.log', '.', '*.log'])('read %s loses and repeats nothing through rotation', async (path) => {
    const { sees, at } = following(path, { 'app.log': 'one\n' });
    await sees('one');
    appendFileSync(at('app.log'), 'two\n');
    renameSync(at('app.log'), at('app.log.1'));
    writeFileSync(at('app.log'), 'three\n');
    await sees('two', 'three');
    appendFileSync(at('app.log.1'), 'late\n');
    await sees('late');
    renameSync(at('app.log.1'), at('app.log.2'));
    renameSync(at('app.log'), at('app.log.1'));
    writeFileSync(at('app.log'), 'four\n');
    await sees('four');
  });

  test('starts again after truncation, even if the file has since grown longer', async () => {
    const { sees, at } = following('app.log', { 'app.log': 'one\n' });
    await sees('one');
    writeFileSync(at('app.log'), 'a longer line\n');
    await sees('a longer line');
    truncateSync(at('app.log'));
    appendFileSync(at('app.log'), 'short\n');
    await sees('short');
  });

  test('finds in the copy what was written just before a copy and truncation', async () => {
    const { sees, at } = following('app.log', { 'app.log': 'one\n' });
    await sees('one');
    appendFileSync(at('app.log'), 'two\n');
    copyFileSync(at('app.log'), at('app.log.1'));
    writeFileSync(at('app.log'), 'three\n');
    await sees('two', 'three');
  });

  test('reads the last lines of a deleted file, and then its successor', async () => {
    const { sees, at } = following('app.log', { 'app.log': 'one\n' });
    await sees('one');
    appendFileSync(at('app.log'), 'two\n');
    rmSync(at('app.log'));
    await sees('two');
    writeFileSync(at('app.log'), 'three\n');
    await sees('three');
  });

  test('leaves an archive alone while it is being written', async () => {
    const archive = gzipSync('packed\n');
    const { sees, at } = following('.', { 'a.log': 'one\n' });
    await sees('one');
    writeFileSync(at('0.log.gz'), archive.subarray(0, 15));
    appendFileSync(at('a.log'), 'two\n');
    await sees('two');
    appendFileSync(at('0.log.gz'), archive.subarray(15));
    await sees('packed');
  });
});
