import { spawn } from 'node:child_process';

export const OUTPUT_LIMIT_MIB = 10;

export type Ending =
  { readonly kind: 'succeeded'; readonly output: Buffer } | { readonly kind: 'failed' | 'killed' | 'overflowed' };

interface Surroundings {
  readonly env: NodeJS.ProcessEnv;
  /** Ends the command. */
  readonly signal: AbortSignal;
}

const REASONS: Readonly<Record<string, string>> = { ENOENT: 'no such command', EACCES: 'permission denied' };

/** Runs a command without a shell, writing its input while reading its output. Rejects if it cannot be started. */
export function runCommand([file, ...args]: readonly string[], input: string, around: Surroundings): Promise<Ending> {
  return new Promise((resolve, reject) => {
    const child = spawn(file, args, { ...around, stdio: ['pipe', 'pipe', 'ignore'] });
    const chunks: Buffer[] = [];
    let room = OUTPUT_LIMIT_MIB * 2 ** 20;
    child.on('error', ({ code = '', message }: NodeJS.ErrnoException) =>
      reject(new Error(`cannot run ${file}: ${REASONS[code] ?? message}`)),
    );
    child.on('close', (code) => {
      if (room < 0) resolve({ kind: 'overflowed' });
      else if (code === 0) resolve({ kind: 'succeeded', output: Buffer.concat(chunks) });
      else resolve({ kind: code === null ? 'killed' : 'failed' });
    });
    child.stdout.on('data', (chunk: Buffer) => {
      room -= chunk.length;
      if (room >= 0) return void chunks.push(chunk);
      child.stdout.destroy();
      child.kill('SIGKILL');
    });
    // A command need not read its input.
    child.stdin.on('error', () => {}).end(input);
  });
}
