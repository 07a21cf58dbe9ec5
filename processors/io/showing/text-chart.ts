import { clipText, escapeText, widthOfText } from 'winnow-events';
import { extentsOf, figure, type Line, type Point } from './series.js';
import { fitted } from './width.js';

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const LINE_ROWS = 12;
const BRAILLE = 0x2800;
/** The bit of each dot in a Braille character, by row and column. */
const DOTS = [
  [0x01, 0x08],
  [0x02, 0x10],
  [0x04, 0x20],
  [0x40, 0x80],
];

const widestOf = (texts: readonly string[]): number =>
  texts.reduce((most, text) => Math.max(most, widthOfText(text)), 0);

const asLines = (lines: readonly string[]): string => lines.map((line) => `${line.trimEnd()}\n`).join('');

export function textBars(bars: readonly Point[], width: number): string {
  const labels = bars.map(({ label }) => escapeText(label));
  const figures = bars.map(({ value }) => figure(value));
  const [labelWidth, figureWidth] = [Math.min(widestOf(labels), Math.floor(width * 0.4)), widestOf(figures)];
  const room = Math.max(1, width - labelWidth - figureWidth - 4);
  const lines = extentsOf(bars).map(([from, to], i) => {
    const [start, end] = [Math.floor(from * room), to < 1 && bars[i].value < 0 ? Math.floor(to * room) : undefined];
    const length = end === undefined ? Math.round((to - from) * room * 8) : (end - start) * 8;
    const eighths = Math.max(length, bars[i].value === 0 ? 0 : 1);
    const bar = ' '.repeat(start) + '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
    return `${fitted(labels[i], labelWidth)}  ${figures[i].padStart(figureWidth)}  ${bar}`;
  });
  return asLines(lines);
}

function plotted({ points }: Line, columns: number): string[] {
  const cells = Array.from({ length: LINE_ROWS }, () => new Array<number>(columns).fill(0));
  const dots = points.map(({ x, y }) => [x * (2 * columns - 1), (1 - y) * (4 * LINE_ROWS - 1)]);
  dots.forEach(([toX, toY], i) => {
    const [fromX, fromY] = dots[Math.max(0, i - 1)];
    const steps = Math.ceil(Math.max(1, toX - fromX, Math.abs(toY - fromY)));
    for (let step = 0; step <= steps; step++) {
      const x = Math.round(fromX + ((toX - fromX) * step) / steps);
      const y = Math.round(fromY + ((toY - fromY) * step) / steps);
      cells[y >> 2][x >> 1] |= DOTS[y & 3][x & 1];
    }
  });
  return cells.map((row) => row.map((bits) => (bits === 0 ? ' ' : String.fromCharCode(BRAILLE + bits))).join(''));
}

export function textLine(line: Line, width: number): string {
  const { points, scale } = line;
  const marks = new Map([
    [0, figure(scale.high)],
    [LINE_ROWS - 1, figure(scale.low)],
  ]);
  const margin = widestOf([...marks.values()]);
  const columns = Math.max(4, width - margin - 2);
  const left = clipText(escapeText(points[0].label), columns >> 1);
  const right = points.length > 1 ? escapeText(points[points.length - 1].label) : '';
  const indent = ' '.repeat(margin);
  return asLines([
    ...plotted(line, columns).map(
      (row, i) => `${(marks.get(i) ?? '').padStart(margin)} ${marks.has(i) ? '┤' : '│'}${row}`,
    ),
    `${indent} └${'─'.repeat(columns)}`,
    `${indent}  ${left} ${fitted(right, columns - widthOfText(left) - 1, 'right')}`,
  ]);
}
