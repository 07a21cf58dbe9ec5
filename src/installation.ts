import { catalogue } from './catalogue.generated.js';
import type { Installation } from './executor/job.js';

/** The built-in processors and the threads' entry point. The bundle keeps all its files in one folder. */
export const installation: Installation = {
  catalogue,
  workerUrl: new URL('./worker.cjs', import.meta.url),
  readObject: async (url, stage) => (await import('../processors/aws/s3-files.js')).readS3(url, stage),
};
