// The stages that go by the clock, on the clock of a replay.
import { describe, expect, test } from 'vitest';
import { jsonLines, winnow } from '../../support/command.js';
import { instant, slow } from '../../support/processors.js';
import { iso } from '../../support/timelines.js';

const at = (...times) => times.map((t) => ({ t }));
const replay = (args, stdin, more) => winnow(['--replay', ...[args].flat()], { stdin, ...more });
const eventsOf = async (...given) => (await replay(...given)).events;

describe('the clock', () => {
  test('a ticker beside a timed source does not prolong the run, and ties go in workflow order', async () => {
    const workflow = 'json --time t | select t | print; ticker 2s | select [tick] | print';
    expect(await eventsOf(workflow, at(10, 12, 15))).toEqual([10, [1], 12, [2], [3], 15]);
  });

  test('--for ends a ticker, by time or by count', async () => {
    expect(await eventsOf(['--for', '3h', 'ticker 1h | select tick'])).toEqual([1, 2, 3]);
    expect(await eventsOf(['--for', '2', 'ticker 1h | select tick'])).toEqual([1, 2]);
  });

  test('-T fires at every period, also across a gap', async () => {
    const workflow = 'json --time t | aggregate n=count() | select [n,now()]';
    expect((await replay(['-T', '10', workflow], at(0, 9, 10, 45, 51))).stdout).toBe(
      '[2,10000]\n[1,20000]\n[1,50000]\n[1,51000]\n',
    );
  });

  test('it never goes back, and an unreadable time goes to err>', async () => {
    const workflow = 'json --time t err> $bad | select now() | print; $bad | select event.t | print';
    expect(await eventsOf(workflow, at(5, 3, 'soon', 6))).toEqual([5000, 5000, 'soon', 6000]);
  });

  test('--speed takes real time', async () => {
    const started = Date.now();
    expect(await eventsOf(['--speed', '1000', 'json --time t | select t'], at(0, 100))).toEqual([0, 100]);
    expect(Date.now() - started).toBeGreaterThanOrEqual(99);
  });

  test('it waits for an asynchronous stage', async () => {
    const workflow = 'json --time t | slow `3` | delay 1s | select now()';
    expect(await eventsOf(workflow, at(0, 0, 7), { processors: [slow().processor] })).toEqual([1000, 1000, 8000]);
  });
});

test('absent alarms once for each silence, and not at the end', async () => {
  const stdin = [0, 5, 100, 105, 200].map((t) => ({ t, k: t === 200 ? 'b' : 'a' }));
  expect(await eventsOf('json --time t | absent k --after 10s', stdin)).toEqual([
    { key: 'a', last_seen: iso(5), time: iso(15) },
    { key: 'a', last_seen: iso(105), time: iso(115) },
  ]);
});

test('adaptive rises and falls only after an unbroken stretch', async () => {
  const values = [20, 20, 9, 20, 20, 20, 20, 9, 9, 9, 9, 1, 1, 1, 1, 'n/a'];
  const stdin = values.map((v, t) => ({ v, t }));
  const events = await eventsOf(
    'json --time t | adaptive v --initial 10 --raise-after 2s --lower-after 3s --min 8',
    stdin,
  );
  expect(events.map(({ threshold }) => threshold)).toEqual([
    10, 10, 10, 10, 10, 20, 20, 20, 20, 20, 10, 10, 10, 10, 8, 8,
  ]);
  expect(events.filter(({ alert }) => alert).map(({ t }) => t)).toEqual([0, 1, 3, 4]);
});

describe('delay and throttle', () => {
  test('delayed events fall in between the others', async () => {
    const workflow = 'json --time t | select t | $t; $t | delay 3s | select [@] | print; $t | print';
    expect(await eventsOf(workflow, at(0, 2, 3, 9))).toEqual([0, 2, [0], 3, [2], [3], 9, [9]]);
  });

  test("delay moves an event's time on, and throttle leaves it", async () => {
    const windows = 'aggregate n=count() --every 1s | select window_start';
    expect(await eventsOf(`json --time t | delay 1m | ${windows}`, at(0, 0))).toEqual([iso(60)]);
    expect(await eventsOf(`json --time t | throttle 1/m | ${windows}`, at(0, 0))).toEqual([iso(0)]);
  });

  test.each(['', '--max-events 1'])('throttle spaces events evenly, without drift %s', async (limit) => {
    const times = await eventsOf(
      `json --time t | throttle 3/s ${limit} | select now()`,
      at(...Array(10).fill(0), 60, 60),
    );
    expect([times[3], times[9], times[10], Math.floor(times[11])]).toEqual([1000, 3000, 60_000, 60_333]);
  });

  test('--drop passes a burst up to the rate, and sends the rest to else>', async () => {
    const workflow = 'json --time t | select t | throttle 2/10s --drop else> $over | print; $over | select [@] | print';
    expect(await eventsOf(workflow, at(0, 1, 2, 10, 10, 11))).toEqual([0, 1, [2], 10, [10], 11]);
  });

  test.each(['5', '0/s', '5/never', '5/s else> $x'])('throttle %s is refused', async (args) => {
    expect((await winnow(`json | throttle ${args}`)).code).toBe(2);
  });
});

describe('combine', () => {
  const SPLIT = 'json | match !!a else> $b | select a | $a';

  test('--partial gives null for an input that has had nothing', async () => {
    const { stdout } = await winnow(`${SPLIT}; combine a< $a b< $b --partial`, { stdin: '{"a":1.50}\n2\n' });
    expect(stdout).toBe('{"a":1.50,"b":null}\n{"a":1.50,"b":2}\n');
  });

  test('it emits once for each source event even if one side is asynchronous', async () => {
    const workflow = 'json | $n; $n | slow @ | $slow; combine a< $n b< $slow | select [a,b]';
    const { stdout } = await winnow(workflow, { stdin: [9, 0, 3], processors: [slow().processor] });
    expect(stdout).toBe('[9,9]\n[0,0]\n[3,3]\n');
  });

  test('it can read its own output through feedback', async () => {
    const workflow = `json | $n; combine n< $n total< $total --passive total --partial
      | select "add(n, total || \`0\`)" | $sum; $sum | feedback | $total; $sum | print`;
    expect((await winnow(workflow, { stdin: [1, 2, 3] })).events).toEqual([1, 3, 6]);
  });

  test.each(['--passive c', '--passive a --passive b'])('%s is refused', async (flags) => {
    expect((await winnow(`${SPLIT}; combine a< $a b< $b ${flags}`)).code).toBe(2);
  });
});

test('lookup gives the row that was the latest at the time, by typed key', async () => {
  const files = {
    'rates.jsonl': jsonLines([
      { t: 1, id: 1, rate: 'old' },
      { t: 3, id: 1, rate: 'new' },
      { t: 3, rate: 'keyless' },
    ]),
  };
  const stdin = [0, 2, 4].map((t) => ({ t, k: 1 })).concat({ t: 5, k: '1' }, { t: 6 });
  const workflow = 'json --time t | lookup k --key id -l fx < $r | select [fx.rate]; read rates.jsonl --time t | $r';
  expect((await eventsOf(workflow, stdin, { files })).flat()).toEqual([null, 'old', 'new', null, null]);
});

describe('feedback', () => {
  test.each(['', 'delay 1s |', 'throttle 1/s |', 'slow `1` |'])('hops are counted through `%s`', async (stage) => {
    const workflow = `emit 0 | $n; $n | print; $bad | select [event] | print
      $n | select add(@,\`1\`) | ${stage} feedback --max-hops 3 err> $bad | $n`;
    expect(await eventsOf(workflow, '', { processors: [slow().processor] })).toEqual([0, 1, 2, 3, [4]]);
  });

  test('an event finishes before any re-enters, even if the cycle has an asynchronous stage', async () => {
    const workflow = `json | $n; $n | match "@ > \`0\`" | slow @ | $down; $n | print
      $down | select subtract(@,\`1\`) | $back; $down | select subtract(@,\`2\`) | $back; $back | feedback | $n`;
    for (const processor of [instant, slow().processor]) {
      const { events } = await winnow(workflow, { stdin: [3, 1], processors: [processor] });
      expect(events).toEqual([3, 2, 1, 1, 0, 0, -1, 0, -1, 1, 0, -1]);
    }
  });

  test('a cycle that multiplies events fails the run', async () => {
    const result = await winnow(
      'emit 0 | $n; $n | $back; $n | $back; $back | feedback --max-events 100 | $n; $n | null',
    );
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('more than 100 events wait') });
  });
});
