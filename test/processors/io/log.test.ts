import { expect, test } from 'vitest';
import { parseLines, start } from '../../support/command.js';

test('each event is logged as it was read, safe for a terminal, and passed on', async () => {
  const stdin = '{"level":1.10,"2":12345678901234567890,"s":"\u009b\\u001b"}\n';
  const { code, stdout, stderr } = await start('json | log debug -m "100%s"', { stdin }).done;
  expect([code, stdout]).toEqual([0, stdin]);
  expect(stderr).toContain(`"event":${stdin.trim().replace('\u009b', '\\u009b')}}\n`);
  expect(parseLines(stderr)).toMatchObject([{ level: 20, msg: '100%s' }]);
});

test("a branch that ends in log runs, at level info and on the events' time", async () => {
  const workflow = 'json --time @ | $in; $in | log; $in | print';
  const { stderr } = await start(['--replay', workflow], { stdin: [1767605400] }).done;
  expect(parseLines(stderr)).toEqual([{ level: 30, time: '2026-01-05T09:30:00.000Z', event: 1767605400 }]);
});
