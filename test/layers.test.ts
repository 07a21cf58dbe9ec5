import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/command.js';

const LAYERS = [
  'cli',
  'executor',
  'engine',
  'workflow',
  'processor',
  'formats',
  'expression',
  'event',
  'text',
  'channel',
];

/** Each import of the project's own code from a folder, as [file, target], both from the root. */
function ownImports(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => name.endsWith('.ts'));
  return files.flatMap((name) => {
    const file = join(folder, name);
    const targets = [
      ...readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*\.js|winnow-events)'/g),
    ];
    return targets.map(([, target]) => [file, target.startsWith('.') ? join(dirname(file), target) : 'src/processor']);
  });
}

/** The entry points, straight under src/, are -1: above all. */
const layerOf = (path) => (path.startsWith('src/') ? LAYERS.indexOf(path.split('/')[1]) : -1);

test('imports in src point down the list of layers', () => {
  const imports = ownImports('src');
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([file, target]) => layerOf(target) < layerOf(file))).toEqual([]);
});

test('channels know nothing of the rest', () => {
  expect(ownImports('src/channel').filter(([, target]) => !target.startsWith('src/channel/'))).toEqual([]);
});

test('processors import only what a plugin can', () => {
  const isAllowed = (target) => target === 'src/processor' || target.startsWith('processors/');
  expect(ownImports('processors').filter(([, target]) => !isAllowed(target))).toEqual([]);
});
