// The same answers on every run, at any thread count, and across a restart.
import { expect, test } from 'vitest';
import { ordersCsv } from '../../../bench/orders.js';
import { jsonLines, ROOT, scratch, start, until, winnow } from '../../support/command.js';
import { EVERY_FUNCTION } from '../../support/timelines.js';

const eventsOf = (count, perSecond = 1) =>
  Array.from({ length: count }, (_, i) => ({ t: i / perSecond, k: (i * i) % 7, v: ((i * 37) % 101) / 10 }));

test('a replay gives the same bytes on every run and at every thread count', async () => {
  const padded = eventsOf(12_000, 10).map((event) => ({ ...event, pad: 'x'.repeat(400) }));
  const cwd = scratch({ 'a.jsonl': jsonLines(padded), 'b.jsonl': jsonLines(eventsOf(900)) });
  const workflow = `read a.jsonl --time t | select t, k, v | $a; read b.jsonl --time t | $b; ticker 7s | $tick
    $a | aggregate -k k mean=mean(v) --every 10s --slide 5s | $means | print
    $a | throttle 2/s --drop | delay 1500ms | streamjoin k < $b --within 1s --outer | buffer 2 | print
    $b | lookup k < $means | rolling max=max(v) --over 5s | changes max | print
    $b | absent k --after 3s | print
    $a | sum v | print
    combine tick< $tick a< $a --passive a | print`;
  const runs = await Promise.all(
    ['1', '1', '2', '4'].map(
      (threads) => start(['--replay', '-T', '60', '-j', threads, workflow], { cwd, stdin: '' }).done,
    ),
  );
  expect(runs[0].events.length).toBeGreaterThan(4000);
  for (const { code, stdout } of runs) expect([code, stdout === runs[0].stdout]).toEqual([0, true]);
});

test.each([
  [`aggregate -k k ${EVERY_FUNCTION} --every 20s --slide 10s`, 90],
  ['aggregate p=p90(v) --every 1h', 7400],
  [`aggregate -k k ${EVERY_FUNCTION} --running`, 30],
  [`rolling -k k ${EVERY_FUNCTION} lag=lag(v,2) ago=ago(v,5s) --over 15s`, 90],
  ['changes "v > `5`" -k k', 60],
  ['adaptive v --initial 1 --raise-after 3s --lower-after 2s', 60],
  ['absent k --after 2500ms', 60],
  ['throttle 2/7s --drop', 60],
  ['uniq k --ttl 9s', 60],
  ['match "v > `5`" else> $low | lookup k < $low', 60],
  ['match "v > `5`" else> $low | streamjoin k < $low --within 6s --outer', 60],
  ['match "v > `5`" else> $low | $high; combine low< $low high< $high', 60],
])('three runs with --state give what one does: %s', async (stages, count) => {
  const events = eventsOf(count);
  const run = async (cwd, stdin) => {
    const result = await winnow(['--replay', '--state', 'state', `json --time t | ${stages}`], { cwd, stdin });
    expect(result).toMatchObject({ code: 0, stderr: '' });
    return result.stdout;
  };
  const whole = await run(scratch(), events);
  expect(whole).not.toBe('');
  const cwd = scratch();
  const [first, second] = [Math.floor(count * 0.37), Math.floor(count * 0.8)];
  let resumed = '';
  for (const part of [events.slice(0, first), events.slice(first, second), events.slice(second)]) {
    resumed += await run(cwd, part);
  }
  expect(resumed).toBe(whole);
});

test('events that an interrupt found waiting come out in the next run', async () => {
  const cwd = scratch();
  const args = ['--state', 'state', 'json | $in; $in | print; $in | delay 1h | select [@] | print'];
  const first = start(args, { cwd });
  first.child.stdin.write('1\n2\n');
  await until(() => first.stdout === '1\n2\n');
  first.child.kill('SIGTERM');
  expect((await first.done).events).toEqual([1, 2]);
  expect((await winnow(['--replay', ...args], { cwd })).events).toEqual([[1], [2]]);
});

test('the order book never crosses, and fills no order beyond its size', async () => {
  const stdin = ordersCsv(3000);
  const rows = stdin.trim().split('\n').slice(1);
  expect([rows.length, stdin]).toEqual([3000, ordersCsv(3000)]);
  const left = new Map(rows.map((row) => row.split(',')).map(([, , id, , , quantity]) => [+id, +quantity]));
  const { events } = await winnow(['--replay', '-f', `${ROOT}/workflows/order-book/workflow.wn`], { stdin });
  const fills = events.filter((event) => 'maker' in event);
  expect(fills.length).toBeGreaterThan(100);
  for (const { maker, taker, quantity } of fills)
    for (const id of [maker, taker]) left.set(id, left.get(id) - quantity);
  expect(Math.min(...left.values())).toBe(0);
  expect(events.filter(({ bid, ask }) => bid && ask && bid >= ask)).toEqual([]);
});
