import { expect, test } from 'vitest';
import { fitPowerLaw, PowerLaw } from '../../../processors/io/generating/power-law.js';
import { winnow } from '../../support/command.js';
import { refusal } from '../../support/stage.js';

const made = async (workflow, ...options) => (await winnow([...options, workflow])).events;
const mean = (numbers) => numbers.reduce((a, b) => a + b) / numbers.length;
const share = (list, test) => list.filter(test).length / list.length;

test('gen names and types its fields', async () => {
  const [event] = await made('gen -c 1 :Word:x __proto__:constructor : 0:float');
  expect(Object.entries(event).map(([name, value]) => `${name} ${typeof value}`)).toEqual([
    '0 number',
    'label0 string',
    '__proto__ number',
    'label2 number',
  ]);
});

test('gen draws from the stated distributions', async () => {
  const events = await made('gen -c 5000 --seed 1');
  expect(new Set(events.flatMap(({ key }) => [...key])).size).toBe(62);
  expect(mean(events.map(({ valueA }) => valueA / 2 ** 32))).toBeCloseTo(0.5, 1);
  expect(mean(events.map(({ valueC }) => valueC))).toBeCloseTo(0.5, 1);
  // One deviation above the mean of X, and two thirds of one below it.
  expect(Math.abs(share(events, ({ valueB }) => valueB > Math.exp(5)) - 0.159)).toBeLessThan(0.02);
  expect(Math.abs(share(events, ({ valueB }) => valueB === 0) - 0.252)).toBeLessThan(0.02);
});

test.each(['gen', 'keygen'])('%s pauses before each batch, and repeats itself for a seed', async (name) => {
  const times = await made(`${name} -c 3001 -b 1500 -s 60000 | select now() | keycounttotal @`, '--replay');
  expect(times.map(Object.values)).toEqual([
    ['60000', 1500],
    ['120000', 1500],
    ['180000', 1],
  ]);
  expect(await made(`${name} -c 9 --seed 4`)).toEqual(await made(`${name} -c 9 --seed 4`));
  expect(await made(`${name} -b 0`)).toEqual([]);
});

test('keygen marks first events, keeps to its slots and bounds, and mixes in persistent keys', async () => {
  const events = await made(
    'keygen -c 5000 --seed 2 -k 20 --min-events-per-key 3 -m 9 --persistent-keys 4 --persistent-probability 0.1',
  );
  const counts = new Map();
  for (const { key, is_new, is_persistent } of events) {
    expect([is_new, is_persistent]).toEqual([!counts.has(key), /^0\.[0-3]$/.test(key)]);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  expect(share(events, (event) => event.is_persistent)).toBeCloseTo(0.1, 1);
  expect([...counts.values()].filter((count) => count > 9)).toHaveLength(4);
  expect([...counts.values()].filter((count) => count < 3).length).toBeLessThanOrEqual(20);
});

test('with a certain repeat, keygen uses up one key before the next', async () => {
  const events = await made('keygen -c 30 --min-events-per-key 3 -m 3 --cache-probability 1');
  expect(events.map((event) => event.is_new)).toEqual(events.map((_, i) => i % 3 === 0));
});

test.each([1.001, 1.5, 2, 3.5])('the formulas for alpha %d agree with summing its quantiles', (alpha) => {
  const law = new PowerLaw(alpha, 2, 50);
  const values = Array.from({ length: 50_000 }, (_, i) => law.quantile((i + 0.5) / 50_000));
  const e = 1 - alpha;
  expect(law.quantile(0.3)).toBeCloseTo((0.3 * (50 ** e - 2 ** e) + 2 ** e) ** (1 / e), 6);
  expect(law.mean).toBeCloseTo(mean(values), 3);
  expect(law.fractionBelow(7)).toBeCloseTo(
    share(values, (value) => value < 7),
    3,
  );
  expect(law.topShare(0.2)).toBeCloseTo((0.2 * mean(values.slice(40_000))) / mean(values), 3);
});

test('of two alphas that fit, the smaller is taken', () => {
  const topShare = (law) => law.topShare(0.2);
  const law = fitPowerLaw(1, 100_000, topShare, 0.95);
  expect(topShare(law)).toBeCloseTo(0.95, 8);
  expect(topShare(new PowerLaw(law.alpha + 0.01, 1, 100_000))).toBeGreaterThan(0.95);
});

test.each([
  ['--median 3', 'median 3,'],
  ['--mean 10', 'mean 10;'],
  ['--singleton-pct 0.5', 'median 1.5,'],
  ['--top-pct 80:20', '20% carry 80%'],
  ['--top-pct 80:20 -m 10', /moved to \d+.*20% carry 80%/s],
])('keygen %s describes what it reached', async (flags, summary) => {
  expect((await winnow(`keygen -c 0 ${flags}`)).stderr).toMatch(summary);
});

test.each([
  ['--mean 5 --median 2', 'at most one'],
  ['--median 90000', 'no alpha gives'],
  ['--top-pct 10:20', 'no lifetimes give'],
  ['--top-pct 80', 'two percentages'],
  ['--min-events-per-key 5 -m 4', 'is above'],
  ['-k 0', 'at least 1'],
])('keygen %s is refused', async (flags, message) => {
  expect(await refusal(`keygen -c 1 ${flags}`)).toContain(message);
});
