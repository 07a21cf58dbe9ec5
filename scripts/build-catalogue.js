import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const FAMILIES = ['io', 'filter', 'text', 'reshape', 'stats', 'time', 'enrich', 'aws', 'net'];
const DECLARATION = /export default \w+\(\{\s*names: (\[[^\]]+\])/;

/** Lists each processor's names beside a lazy import, so that a run loads only the processors it uses. */
export function buildCatalogue() {
  const folders = readdirSync('processors');
  const owners = new Map();
  let entries = '';
  for (const family of FAMILIES.filter((name) => folders.includes(name))) {
    for (const file of readdirSync(`processors/${family}`).filter((name) => name.endsWith('.ts'))) {
      const path = `processors/${family}/${file}`;
      const names = DECLARATION.exec(readFileSync(path, 'utf8'))?.[1];
      if (names === undefined) continue;
      for (const name of names.match(/\w+/g)) {
        if (owners.has(name)) throw new Error(`${path} and ${owners.get(name)} both declare ${name}`);
        owners.set(name, path);
      }
      entries += `  { names: ${names}, family: '${family}', load: () => import('../${path.replace(/ts$/, 'js')}') },\n`;
    }
  }
  const head = "import type { CatalogueEntry } from './processor/registry.js';\n\n";
  writeFileSync('src/catalogue.generated.ts', `${head}export const catalogue: CatalogueEntry[] = [\n${entries}];\n`);
}
