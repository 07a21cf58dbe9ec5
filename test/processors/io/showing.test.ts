import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { extended, lineOf } from '../../../processors/io/showing/series.js';
import { start, until, winnow } from '../../support/command.js';

const shown = async (stages, stdin) => (await winnow(`json | ${stages}`, { stdin })).stdout.split('\n').slice(0, -1);

describe('table', () => {
  test('lines cells up by name and by their width on screen', async () => {
    const input =
      '{"city":"東京","n":1.50}\n{"n":12345678901234567890,"city":"Zürich","tags":["a"]}\n{"city":"👩‍💻"}\n';
    expect(await shown('table', input)).toEqual([
      'city                       n  tags',
      '------  --------------------  -----',
      '東京                    1.50',
      'Zürich  12345678901234567890  ["a"]',
      '👩‍💻',
    ]);
  });

  test('escapes what a terminal would act on, in names too', async () => {
    const [heading, , row] = await shown('table', [{ '\x1b]0;x\x07': 'a\nb\x1b[2J\x9b\u202e' }]);
    expect([heading, row]).toEqual(['\\u001b]0;x\\u0007', 'a\\nb\\u001b[2J\\u009b\\u202e']);
  });

  test('shortens the widest columns to fit', async () => {
    expect((await shown('table -w 20', [{ id: 7, text: 'x'.repeat(50) }]))[2]).toBe(` 7  ${'x'.repeat(15)}…`);
  });

  test('shows bare values, and nothing for no events', async () => {
    expect(await shown('table', ['a', 'b'])).toEqual(['value', '-----', 'a', 'b']);
    expect(await shown('table', [])).toEqual([]);
  });

  test('repeats the heading for a field first seen on a later page', async () => {
    const lines = await shown('table', [...Array(1000).fill({ a: 1 }), { late: 'x' }]);
    expect(lines.slice(-4)).toEqual(['', 'a  late', '-  ----', '   x']);
  });

  test('shows a live feed before it ends', async () => {
    const run = start('json | table');
    run.child.stdin.write('{"a":"first"}\n');
    expect(await until(() => run.stdout)).toBe('a\n-----\nfirst\n');
  });
});

describe('chart', () => {
  const pairs = (...rows) => rows.map(([k, v]) => ({ k, v }));

  test('adds up each label, and draws negative bars to the left of zero', async () => {
    expect(await shown('chart k v -w 20', pairs(['a', 4], ['b', -5], ['a', '4'], ['c', 0]))).toEqual([
      'a   8       ████████',
      'b  -5  █████',
      'c   0',
    ]);
  });

  test('adds up the labels beyond the limit, and says so', async () => {
    const stdin = pairs(['a', 1], ['b', 2], ['c', 3]);
    const { stdout, stderr } = await winnow('json | chart k v --bars 1', { stdin });
    expect(stdout).toMatch(/^a +1 .*\n\(others\) +5 .*\n$/);
    expect(stderr).toContain('--bars');
  });

  test('says when no value was a number', async () => {
    const { stdout, stderr } = await winnow('json | chart k v', { stdin: pairs(['a', 'many']) });
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('`v` was text')]);
  });

  test('draws a line from corner to corner, with its range and ends', async () => {
    const lines = await shown('chart k v --line -w 30', pairs(['mon', 0], ['tue', 5], ['wed', 10]));
    expect(lines[0]).toMatch(/^10 ┤ {22,}[⠁-⣿]+$/);
    expect(lines[11]).toMatch(/^ 0 ┤[⠁-⣿]+$/);
    expect(lines[13]).toMatch(/^ +mon +wed$/);
  });

  test('places times to scale and in order', () => {
    const points = ['2026-01-05', '2026-01-01', '2026-01-02'].map((label) => ({ label, value: 1 }));
    expect(lineOf(points.reduce(extended, undefined)).points.map(({ x }) => x)).toEqual([0, 0.25, 1]);
  });

  test('keeps every spike of a long series, in bounded memory', () => {
    const lengths = fc.integer({ min: 2, max: 20_000 });
    const keepsSpike = (length, place) => {
      const points = Array.from({ length }, (_, i) => ({ label: `p${i}`, value: i === place % length ? 9 : i % 2 }));
      const line = lineOf(points.reduce(extended, undefined));
      expect(line.points.length).toBeLessThanOrEqual(2050);
      expect(line.points.find(({ y }) => y === 1).x).toBeCloseTo((place % length) / (length - 1));
    };
    fc.assert(fc.property(lengths, fc.nat(), keepsSpike), { numRuns: 20 });
  });

  test.each(['', '--line'])('in SVG %s, labels stay text and coordinates are numbers', async (flag) => {
    const stdin = pairs(['<script>&\x00', 1.7e308], [']]>', -1.7e308]);
    const run = await winnow(`json | chart k v ${flag} --title '</title>' -f c.svg`, { stdin, files: {} });
    const svg = run.file('c.svg');
    expect([run.code, run.stdout, readdirSync(run.cwd)]).toEqual([0, '', ['c.svg']]);
    expect(svg).toContain('&#60;script&#62;&#38;\\u0000');
    expect(svg).toContain('<title>&#60;/title&#62;</title>');
    expect(svg).not.toMatch(/<script|NaN|Infinity|]]>/);
  });

  test.each([[[]], [pairs(['a', 0])]])('draws a picture of %j', async (stdin) => {
    for (const flag of ['', '--line']) {
      const run = await winnow(`json | chart k v ${flag} -f c.svg`, { stdin, files: {} });
      expect(run.file('c.svg')).toMatch(/^<svg(?![\s\S]*NaN)[\s\S]*<\/svg>\n$/);
    }
  });

  test('fails at the start if the picture cannot be written', async () => {
    const { code, stdout, stderr } = await winnow('json | print | chart k v -f no/c.svg', { stdin: [1], files: {} });
    expect([code, stdout, stderr]).toEqual([1, '', expect.stringContaining('cannot write no/c.svg')]);
  });
});
