/** The everyday jobs on the web server's log. */
export const WORKFLOWS = {
  filter: 'json | match "status >= `500`"',
  sum: 'json | sum bytes -k host',
  select: 'json | select "ts, status, user.id"',
  uniq: 'json | uniq user.id',
};
