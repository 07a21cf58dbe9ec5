// What watching a run costs. That is less than two runs differ by, so each is compared with the plain run of its round.
import { join } from 'node:path';
import { median, timesOf, winnow } from '../commands.js';
import { FOLDER, inputs } from '../inputs.js';
import { WORKFLOWS } from '../jobs.js';
import { cost, type Result } from '../result.js';

const ROUNDS = 101;

const WAYS: readonly { name: string; flags: readonly string[]; atMost?: number }[] = [
  { name: 'with `--stats`', flags: ['--stats'], atMost: 1.03 },
  { name: 'with `--report`', flags: ['--report', join(FOLDER, 'report.html')], atMost: 1.03 },
  { name: 'with neither, which shows the noise', flags: [] },
];

export function* insight(): Iterable<Result> {
  const select = (flags: readonly string[]) => winnow([...flags, WORKFLOWS.select], inputs.large());
  const times = timesOf([select([]), ...WAYS.map(({ flags }) => select(flags))], ROUNDS);
  const plain = median(times.map(([without]) => without));
  for (const [i, { name, atMost }] of WAYS.entries()) {
    const own = median(times.map((round) => round[i + 1]));
    const figure = median(times.map((round) => round[i + 1] / round[0]));
    yield { ...cost(`select ${name}`, own, 'without', plain, atMost), figure };
  }
}
