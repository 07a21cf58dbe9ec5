// Prints how long the run and each file took.
import { defineHooks } from 'winnow-events';

const opened = new Map<string, number>();
let started = 0;

const since = (time = 0): string => `${Math.round(performance.now() - time)} ms`;

export default defineHooks({
  beforeRun() {
    started = performance.now();
  },
  beforeFile({ path }) {
    opened.set(path, performance.now());
  },
  afterFile({ path, mode }) {
    console.error(`${mode} ${JSON.stringify(path)}: ${since(opened.get(path))}`);
    opened.delete(path);
  },
  afterStage({ text }, counts) {
    console.error(`${JSON.stringify(text)}: ${counts.in} in, ${counts.out} out`);
  },
  afterRun() {
    console.error(`run: ${since(started)}`);
  },
});
