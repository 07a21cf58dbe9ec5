// Makes `npm start`, `npm test` and an install from a git URL work in a bare clone. Uses no package itself.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));
const { dependencies, devDependencies } = readJson('package.json');

const isInstalled = ([name, version]) => {
  const manifest = `node_modules/${name}/package.json`;
  return existsSync(new URL(manifest, root)) && readJson(manifest).version === version;
};

if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // Under `npm install --global`, npm's own settings would send these packages to the global folder.
  execSync('npm ci --include=dev --ignore-scripts --global=false --location=project --dry-run=false --loglevel=error', {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
}
