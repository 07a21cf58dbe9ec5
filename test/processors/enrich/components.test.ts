import fc from 'fast-check';
import { expect, test } from 'vitest';
import { through } from '../../support/stage.js';

/** Relabels every member on each merge. */
function plainComponents(edges) {
  const numbers = new Map();
  let opened = 0;
  for (const ends of edges) {
    const known = ends.filter((end) => numbers.has(end)).map((end) => numbers.get(end));
    const number = known.length === 0 ? opened++ : Math.min(...known);
    for (const [vertex, old] of numbers) if (known.includes(old)) numbers.set(vertex, number);
    for (const end of ends) numbers.set(end, number);
  }
  return [...new Set(numbers.values())]
    .sort((a, b) => a - b)
    .map((component) => ({ component, members: [...numbers.keys()].filter((v) => numbers.get(v) === component) }));
}

const eventOf = (edges) => ({ edges: edges.map(([parent, child]) => ({ parent, child })) });

test('components agrees with relabelling', async () => {
  const vertex = fc.oneof(fc.nat(14), fc.constantFrom(null, '1', false));
  const graphs = fc.sample(fc.array(fc.tuple(vertex, vertex), { minLength: 1, maxLength: 14 }), 300);
  const expected = graphs.map(plainComponents).map((list) => ({ component_count: list.length, components: list }));
  expect(await through('components edges | remove edges', graphs.map(eventOf))).toEqual(expected);
});

test('a long chain of merges is one component', async () => {
  const loops = Array.from({ length: 20_000 }, (_, n) => [n, n]);
  const links = loops.map(([n]) => [n, n + 1]).reverse();
  expect(await through('components edges | select component_count', [eventOf([...loops, ...links])])).toEqual([1]);
});
