import { expect } from 'vitest';
import { parseJson, sortedJson } from '../../src/event/json.js';

/** Fractions may differ in their last digits. */
function rounded(value) {
  if (typeof value === 'number') return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(9)) + 0;
  if (typeof value !== 'object' || value === null) return value;
  return Array.isArray(value)
    ? value.map(rounded)
    : Object.fromEntries(Object.entries(value).map(([k, v]) => [k, rounded(v)]));
}

const normalLines = (text) => (text.match(/[^\n]+/g) ?? []).map((line) => sortedJson(rounded(parseJson(line))));

/** Checks a run against a conformance case; test/cases/README.md gives the format. */
export function expectCase({ code, stdout, stderr }, expected) {
  if (expected.fails) expect([code !== 0, stderr !== '']).toEqual([true, true]);
  else expect(code, stderr).toBe(0);
  expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
  if (expected.stderr) expect(stderr).toMatch(new RegExp(expected.stderr, 'i'));
  if (expected.stdout === undefined) return;
  if (expected.compare === 'text') expect(stdout).toBe(expected.stdout);
  else if (expected.compare === 'any-order')
    expect(normalLines(stdout).sort()).toEqual(normalLines(expected.stdout).sort());
  else expect(normalLines(stdout)).toEqual(normalLines(expected.stdout));
}
