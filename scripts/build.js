// Builds dist/. With --types it also writes the type declarations that the package ships.
import { execSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildCatalogue } from './build-catalogue.js';
import { buildScanners } from './build-scanners.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Small packages that most runs load. Finding them in node_modules would take longer than running them. */
const BUNDLED = ['commander', 'jmespath'];

/** An ES import of a built-in module reads all its exports, and so loads much that is never used. */
const lazyBuiltins = {
  name: 'lazy-builtins',
  setup({ onResolve, onLoad }) {
    // `import()` is lazy already, and of a CommonJS stand-in it would give only `default`.
    onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === 'dynamic-import' ? { path, external: true } : { path, namespace: 'builtin', sideEffects: false },
    );
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)});`,
    }));
  },
};

await buildScanners();
buildCatalogue();
rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    main: 'src/main.ts',
    worker: 'src/worker.ts',
    index: 'src/index.ts',
    lambda: 'src/lambda.ts',
    channel: 'src/channel/index.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  plugins: [lazyBuiltins],
  logLevel: 'warning',
});
if (process.argv.includes('--types'))
  execSync('npx tsc --emitDeclarationOnly -p tsconfig.types.json', { stdio: 'inherit' });
