// What watching a run costs. That is less than two runs differ by, so each is compared with the plain run of its round.
import { join } from 'node:path';
import { median, timesOf, winnow } from '../commands.js';
import { FOLDER, inputs } from '../inputs.js';
import { LONG_TIMES, longJob, WORKFLOWS } from '../jobs.js';
import { cost, type Result } from '../result.js';

const WAYS: readonly { name: string; flags: readonly string[]; atMost?: number }[] = [
  { name: 'with `--stats`', flags: ['--stats'], atMost: 1.03 },
  { name: 'with `--report`', flags: ['--report', join(FOLDER, 'report.html')], atMost: 1.03 },
  { name: 'with neither, which shows the noise', flags: [] },
];

function* watching(job: string, rounds: number, workflow: string, input?: string): Iterable<Result> {
  const commands = [{ flags: [] }, ...WAYS].map(({ flags }) => winnow([...flags, workflow], input));
  const times = timesOf(commands, rounds);
  const plain = median(times.map(([without]) => without));
  for (const [i, { name, atMost }] of WAYS.entries()) {
    const own = median(times.map((round) => round[i + 1]));
    const figure = median(times.map((round) => round[i + 1] / round[0]));
    yield { ...cost(`${job} ${name}`, own, 'without', plain, atMost), figure };
  }
}

export function* insight(): Iterable<Result> {
  yield* watching('select', 101, WORKFLOWS.select, inputs.large());
  yield* watching(`select on ${LONG_TIMES} times the input`, 25, longJob(WORKFLOWS.select));
}
