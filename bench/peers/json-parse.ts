// The loop that anyone would write: read lines, `JSON.parse` each, and write in large pieces.
import { createReadStream, writeSync } from 'node:fs';

interface Access {
  ts: string;
  host: string;
  status: number;
  bytes: number;
  user: { id: string };
}

const sums = new Map<string, number>();
let output = '';

const JOBS: Record<string, (event: Access, line: string) => void> = {
  filter(event, line) {
    if (event.status >= 500) output += `${line}\n`;
  },
  sum({ host, bytes }) {
    sums.set(host, (sums.get(host) ?? 0) + bytes);
  },
  select({ ts, status, user }) {
    output += `${JSON.stringify({ ts, status, id: user.id })}\n`;
  },
};

const job = JOBS[process.argv[2]];
let rest = '';
for await (const text of createReadStream('', { fd: 0, encoding: 'utf8', highWaterMark: 256 * 1024 })) {
  const lines = (rest + text).split('\n');
  rest = lines.pop() ?? '';
  for (const line of lines) job(JSON.parse(line), line);
  if (output !== '') writeSync(1, output);
  output = '';
}
for (const [key, count] of sums) writeSync(1, `${JSON.stringify({ key, count })}\n`);
