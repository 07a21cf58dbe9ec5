import { inputs } from './inputs.js';

/** The everyday jobs on the web server's log. */
export const WORKFLOWS = {
  filter: 'json | match "status >= `500`"',
  sum: 'json | sum bytes -k host',
  select: 'json | select "ts, status, user.id"',
  uniq: 'json | uniq user.id',
};

export const LONG_TIMES = 4;

/** The same job on the large input several times over, where start-up counts for less. */
export const longJob = (workflow: string): string =>
  workflow.replace('json ', () => `read ${`"${inputs.large()}" `.repeat(LONG_TIMES)}`);
