import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const FOLDER = 'src/formats/assembly';
const TARGET = `${FOLDER}/binaries.generated.ts`;
const FLAGS = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--noAssert', '--use', 'abort=', '--outFile', 'out'];

async function compile(file) {
  const { main } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await main([`${FOLDER}/${file}`, ...FLAGS], {
    writeFile(_name, contents) {
      binary = contents;
    },
  });
  if (error) throw new Error(`${file} does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

/** Compiles each AssemblyScript scanner into a constant: json-scanner.ts becomes `jsonScanner`. */
export async function buildScanners() {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith('-scanner.ts'));
  const sources = files.map((file) => readFileSync(`${FOLDER}/${file}`, 'utf8'));
  const stamp = `// Built from ${createHash('sha256')
    .update(JSON.stringify([FLAGS, sources]))
    .digest('hex')}\n`;
  if (existsSync(TARGET) && readFileSync(TARGET, 'utf8').startsWith(stamp)) return;
  let text = stamp;
  for (const file of files)
    text += `export const ${file.replace('-scanner.ts', 'Scanner')}: string = '${await compile(file)}';\n`;
  writeFileSync(TARGET, text);
}
