// What a second thread gains, and the most that it could on this machine.
import { race, winnow } from '../commands.js';
import { inputs } from '../inputs.js';
import { LONG_TIMES, longJob, WORKFLOWS } from '../jobs.js';
import { type Result, speed, time } from '../result.js';

const twoAndOne = (workflow: string, input?: string): number[] =>
  race(['2', '1'].map((threads) => winnow(['-j', threads, workflow], input)));

export function* threads(): Iterable<Result> {
  for (const [name, workflow] of Object.entries(WORKFLOWS)) {
    const [two, one] = twoAndOne(workflow, inputs.large());
    yield speed(`${name} on two threads`, two, 'one thread', one, 1.5);
  }
  for (const [name, workflow] of Object.entries(WORKFLOWS)) {
    const [two, one] = twoAndOne(longJob(workflow));
    yield speed(`${name} on two threads, ${LONG_TIMES} times the input`, two, 'one thread', one);
  }

  const alone = winnow(['-j', '1', longJob(WORKFLOWS.sum)]);
  const [both, one] = race([{ argv: ['sh', '-c', '"$@" & "$@" && wait $!', 'sh', ...alone.argv] }, alone]);
  yield {
    measure: 'the ceiling: two separate runs of that sum at once, on a thread each',
    winnow: time(both),
    peer: `one run ${time(one)}`,
    figure: (2 * one) / both,
    unit: 'x throughput',
  };
}
