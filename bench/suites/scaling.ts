// Every processor that needs no server, at ten times the events and at ten times the keys.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { catalogue } from '../../src/catalogue.generated.js';
import { type Command, ROOT, race, winnow } from '../commands.js';
import type { Dice } from '../events.js';
import { FOLDER, fileOf, linesOf, scaled } from '../inputs.js';
import { type Result, time } from '../result.js';

const EVENTS = scaled(30_000);
const KEYS = scaled(2_000);
/** n log n gives 12 for these sizes, and a square 100. More keys cost cache misses; a walk over them would give 10. */
const MOST_FOR_EVENTS = 15;
const MOST_FOR_KEYS = 4;
const NEED_SERVERS = ['aws', 'net'];
const GEO_DATABASE = join(
  process.env.WINNOW_TEST_DATA ?? join(ROOT, '../shared/data'),
  'maxmind/GeoIP2-City-Test.mmdb',
);

const eventOf =
  (keys: number) =>
  (seq: number, { below, pick, hex }: Dice): unknown => {
    const id = below(keys);
    return {
      seq,
      key: `k${id}`,
      timestamp: new Date(Date.UTC(2026, 0, 5) + seq * 50).toISOString(),
      n: below(10_000),
      state: pick(['up', 'down', 'slow']),
      text: `user ${id} opened http://host${id}.example/${hex(6)} from room ${id % 89}`,
      ip: `81.2.${id % 256}.${below(256)}`,
      tags: [pick(['a', 'b']), pick(['c', 'd'])],
      pairs: [0, 1].map((i) => ({ a: `n${i}`, b: `n${below(4)}` })),
      encoded: btoa(`k${id}`),
      json: JSON.stringify({ id }),
    };
  };

/** What follows each processor's name, after `json |`. */
const ARGUMENTS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(['acc', 'count', 'csv_out', 'enumerate', 'null', 'print', 'table'].map((name) => [name, ''])),
  ...Object.fromEntries(
    'aftern burstgroup firstn groupevents has_field keycount keycounttotal lastn nest remove select sort timedelta uniq'
      .split(' ')
      .map((name) => [name, 'key']),
  ),
  ...Object.fromEntries(['defang', 'fuzzycluster', 'ngram', 'tokenize'].map((name) => [name, 'text'])),
  ...Object.fromEntries(['anomaly', 'histogram', 'percentile', 'rank', 'sum'].map((name) => [name, 'n -k key'])),
  absent: 'key --after 1m',
  adaptive: 'n -k key --initial 5000 --time timestamp',
  aggregate: '-k key n=count() p=p99(n) d=distinct(state) --every 10m --slide 5m --time timestamp',
  annotate: '-l env production',
  apply: 'tags upper @',
  arrayjoiner: 'tags',
  batch: '100',
  buffer: '1000',
  changes: 'state -k key',
  chart: 'key n',
  cidr: 'ip -m 81.2.0.0/17',
  classify: 'size -f n --rules ">= 5000 -> large" --default small',
  components: 'pairs -p a -c b',
  contains: 'text -m "room 7" -m host1',
  correlate: 'state -k key',
  decode: 'encoded',
  default: 'owner nobody',
  delay: '1m',
  denest: 'key tags',
  diff: '-k key -f n --previous',
  ends_with: 'text -m 7',
  filterarray: `tags match "@ == 'a'"`,
  flatten: 'pairs',
  geoip: `ip --db "${GEO_DATABASE}"`,
  head: '-n 100000000',
  jmespath: 'length(tags) -l count',
  join: `-k key -f "${join(FOLDER, 'table.json')}"`,
  js: '"e.double = 2 * e.n"',
  jsondecode: 'json',
  kvmap: 'pairs -k a -v b',
  log: '',
  match: '"n > `5000`"',
  numfilter: 'n between 10 5000',
  nummatch: 'n -v 1 2 3',
  numsort: 'n',
  parse: String.raw`text -p "^user (?P<user>\d+)"`,
  pivot: '-k key -c state -v n',
  rebatch: '100',
  regex_extract: String.raw`text -p "room \d+"`,
  regex_match: 'text -p "(?i)room 7$"',
  rename: 'key name',
  rolling: '-k key mean=mean(n) top=max(n) --over 10m --time timestamp',
  route: 'state up> $up | null; $up',
  sample: '-n 5 -k key',
  set: 'double add(n,n)',
  split: 'text -d /',
  split_array: 'tags',
  starts_with: 'key -m k1',
  state_delta: 'key -s state',
  substring: 'text -d 7',
  threshold: 'key -t 3',
  throttle: '10/s',
  top: 'n -n 1000',
  transform: 'text -f o -t 0',
  window: 'timestamp -w 10m -k key',
  write: `"${join(FOLDER, 'written.jsonl')}"`,
};

const SIDES = 'json --time timestamp | match "n > `5000`" else> $small';

/** Whole workflows, given the number of events and their file. */
const WORKFLOWS: Readonly<Record<string, (count: number, file: string) => string>> = {
  combine: () => `${SIDES} | $large; combine a< $small b< $large`,
  csv: () => 'csv -d 1 line',
  emit: () => 'emit 1',
  exec: () => 'json | match "modulo(seq, `2000`) == `0`" | exec -- cat',
  feedback: () => 'json | $all; $all | match !again | set again `true` | feedback | $all; $all',
  gen: (count) => `gen -c ${count}`,
  json: () => 'json',
  keygen: (count) => `keygen -c ${count}`,
  lambda: () => 'lambda',
  lookup: () => `${SIDES} | lookup key < $small`,
  null_source: () => 'null_source',
  read: (_, file) => `read "${file}"`,
  streamjoin: () => `${SIDES} | streamjoin key < $small --within 1m`,
  ticker: (count) => `ticker 1s -c ${count}`,
};
const REPLAYED = ['absent', 'delay', 'streamjoin', 'throttle', 'ticker'];

function commandFor(name: string, count: number, keys: number): Command {
  const file = fileOf(`scaling-${count}-${keys}.jsonl`, () => linesOf(count, eventOf(keys)));
  if (!Object.hasOwn(ARGUMENTS, name) && !Object.hasOwn(WORKFLOWS, name)) throw new Error(`no workflow for ${name}`);
  const replay = REPLAYED.includes(name);
  const workflow =
    WORKFLOWS[name]?.(count, file) ?? `json ${replay ? '--time timestamp' : ''} | ${name} ${ARGUMENTS[name]}`;
  return winnow(['-j', '1', ...(replay ? ['--replay'] : []), `${workflow} | null`], file);
}

export function* scaling(): Iterable<Result> {
  fileOf('table.json', () => [JSON.stringify(Array.from({ length: 10 * KEYS }, (_, id) => ({ key: `k${id}`, id })))]);
  const names = catalogue
    .filter(({ family }) => !NEED_SERVERS.includes(family))
    .map(({ names: [name] }) => name)
    .filter((name) => name !== 'geoip' || existsSync(GEO_DATABASE) || console.error('Skipped geoip: no database.'));
  const growths = names.map((name) => {
    const sizes = [
      [1, 1],
      [EVENTS, KEYS],
      [10 * EVENTS, KEYS],
      [10 * EVENTS, 10 * KEYS],
    ];
    const [startUp, ...times] = race(
      sizes.map(([count, keys]) => commandFor(name, count, keys)),
      1,
    );
    // Half the start-up is left in, so that noise in it cannot make a small time vanish.
    const [base, moreEvents, moreKeys] = times.map((seconds) => seconds - startUp / 2);
    console.error(`${name}: ${[base, moreEvents, moreKeys].map(time).join(', ')}`);
    return { name, events: [base, moreEvents], keys: [moreEvents, moreKeys] };
  });
  for (const [what, atMost] of [
    ['events', MOST_FOR_EVENTS],
    ['keys', MOST_FOR_KEYS],
  ] as const) {
    const ratioOf = ({ [what]: [before, after] }: (typeof growths)[number]): number => after / before;
    const worst = growths.reduce((a, b) => (ratioOf(b) > ratioOf(a) ? b : a));
    const [before, after] = worst[what].map(time);
    const measure = `ten times the ${what}: the worst of ${names.length} processors, \`${worst.name}\``;
    yield { measure, winnow: after, peer: `before ${before}`, figure: ratioOf(worst), unit: 'x time', atMost };
  }
}
