import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { afterAll } from 'vitest';
import { createRing, RingReader, RingWriter } from '../../src/channel/index.js';

export function bundle(file, globalName?) {
  const entryPoints = [fileURLToPath(new URL(file, import.meta.url))];
  const options = { entryPoints, bundle: true, write: false, platform: 'node', format: 'iife', globalName };
  return buildSync(options).outputFiles[0].text;
}

const script = bundle('worker.ts');

/** Returns a function that starts a thread, which lasts until the end of the test file. */
export function useThreads() {
  const started = [];
  afterAll(() => Promise.all(started.map((worker) => worker.terminate())));
  return () => {
    const worker = new Worker(script, { eval: true });
    started.push(worker);
    return worker;
  };
}

/** Runs one of the jobs in worker.ts. */
export async function run(worker, job, args) {
  worker.postMessage({ job, args });
  return (await once(worker, 'message'))[0];
}

/** A ring with both ends on this thread. */
export function openRing(capacity) {
  const ring = createRing({ capacity });
  return { ring, writer: new RingWriter(ring), reader: new RingReader(ring) };
}
