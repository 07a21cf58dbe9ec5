import { clipText, escapeText, widthOfText } from 'winnow-events';
import { extentsOf, figure, type Line, type Point, type Scale } from './series.js';

const WIDTH = 800;
const MARGIN = 16;
const TOP = 48;
const BAR_PITCH = 24;
const LINE_HEIGHT = 320;
/** Of a character, in the fixed-width font. */
const ADVANCE = 7.3;
const LONGEST_LABEL = 32;
const INK = '#2563eb';

const rounded = (coordinate: number): number => Math.round(coordinate * 10) / 10;

const inert = (text: string): string => escapeText(text).replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const brief = (label: string): string => clipText(escapeText(label), LONGEST_LABEL);

const roomFor = (texts: readonly string[]): number =>
  texts.reduce((most, text) => Math.max(most, widthOfText(text)), 0) * ADVANCE + 8;

function caption(text: string, x: number, y: number, anchor: 'start' | 'middle' | 'end'): string {
  return `<text x="${rounded(x)}" y="${rounded(y + 4)}" text-anchor="${anchor}">${inert(text)}</text>`;
}

function picture(title: string, height: number, parts: readonly string[]): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" \
role="img" font-family="ui-monospace, Menlo, Consolas, monospace" font-size="12" fill="#1f2937">
<title>${inert(title)}</title>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
<text x="${MARGIN}" y="28" font-size="15" font-weight="bold">${inert(clipText(title, 84))}</text>
${parts.join('\n')}
</svg>
`;
}

export function svgEmpty(title: string): string {
  return picture(title, TOP + 2 * MARGIN, [caption('no data', MARGIN, TOP + 8, 'start')]);
}

export function svgBars(bars: readonly Point[], title: string): string {
  const left = MARGIN + roomFor(bars.map(({ label }) => brief(label)));
  const room = WIDTH - MARGIN - left - roomFor(bars.map(({ value }) => figure(value)));
  const parts = extentsOf(bars).flatMap(([from, to], i) => {
    const { label, value } = bars[i];
    const middle = TOP + (i + 0.5) * BAR_PITCH;
    const box = `x="${rounded(left + from * room)}" y="${middle - 9}" width="${rounded((to - from) * room)}" height="18"`;
    return [
      caption(brief(label), left - 8, middle, 'end'),
      `<rect ${box} fill="${INK}"><title>${inert(label)}: ${value}</title></rect>`,
      caption(figure(value), left + to * room + 6, middle, 'start'),
    ];
  });
  return picture(title, TOP + bars.length * BAR_PITCH + MARGIN, parts);
}

/** A few round numbers within the scale. */
function ticksOf({ low, high }: Scale): number[] {
  const least = high / 6 - low / 6;
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(least))).find((size) => size >= least);
  if (!step) return [low];
  const ticks = Array.from({ length: 7 }, (_, i) => (Math.ceil(low / step) + i) * step);
  return ticks.filter((tick) => tick <= high + step / 1e6);
}

export function svgLine({ points, scale }: Line, title: string): string {
  const ticks = ticksOf(scale).map((tick) => ({ y: scale.at(tick), text: String(Number(tick.toPrecision(12))) }));
  const [left, right] = [MARGIN + roomFor(ticks.map(({ text }) => text)), WIDTH - MARGIN];
  const across = (x: number): number => rounded(left + x * (right - left));
  const down = (y: number): number => rounded(TOP + (1 - y) * LINE_HEIGHT);
  const [first, last] = [points[0], points[points.length - 1]];
  const path = points.map(({ x, y }) => `${across(x)},${down(y)}`).join(' ');
  return picture(title, down(0) + 40, [
    ...ticks.flatMap(({ y, text }) => [
      `<path d="M${across(0)} ${down(y)}H${right}" stroke="#e5e7eb"/>`,
      caption(text, left - 8, down(y), 'end'),
    ]),
    `<polyline points="${path}" fill="none" stroke="${INK}" stroke-width="1.5" stroke-linejoin="round"/>`,
    `<circle cx="${across(last.x)}" cy="${down(last.y)}" r="3" fill="${INK}"/>`,
    caption(brief(first.label), across(first.x), down(0) + 20, first === last ? 'middle' : 'start'),
    ...(first === last ? [] : [caption(brief(last.label), right, down(0) + 20, 'end')]),
  ]);
}
