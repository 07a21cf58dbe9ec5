// The rules that all keyed stages share.
import { expect, test } from 'vitest';
import { scratch, winnow } from '../../support/command.js';
import { passing, through } from '../../support/stage.js';

const LOOK_ALIKES = [1, '1', true, 'true', [1], '[1]'];
const ORDINARY = [false, 0, '', [], 'null', [null, null], '__proto__', 'constructor', '\0[]'];

test.each(['uniq v', 'firstn v -n 1', 'keycount v | match "count == `1`"'])('%s has typed keys', async (stages) => {
  const distinct = [...LOOK_ALIKES, ...ORDINARY, { a: 1, b: 2 }];
  expect(await passing(stages, [...distinct, null, { b: 2, a: 1 }, ...distinct])).toEqual(distinct);
});

test.each(['sample -n 1 -k v', 'lastn v', 'keycounttotal v', 'sum `1` -k v'])('%s has text keys', async (stage) => {
  expect(await passing(stage, [...LOOK_ALIKES, ...ORDINARY, null])).toHaveLength(3 + ORDINARY.length);
});

test.each(['uniq @', 'firstn @ -n 1', 'sample -n 1 -k @', 'lastn @'])('%s tells long integers apart', async (stage) => {
  const stdin = '18446744073709551614\n18446744073709551615\n';
  expect((await winnow(`json | ${stage}`, { stdin })).stdout).toBe(stdin);
});

test.each([
  ['uniq v -c 2', 'abcb'],
  ['firstn v -n 1 -c 2', 'abcb'],
  ['sample -n 1 -k v -c 2', 'abcb'],
  ['aftern v -n 1 -c 2', 'aa'],
  ['lastn v -c 2', 'bcab'],
])('%s forgets the key that was seen longest ago', async (stage, expected) => {
  expect((await passing(stage, [...'abacab'])).join('')).toBe(expected);
});

test.each(['uniq v', 'firstn v -n 2', 'aftern v -n 2', 'keycount v', 'enumerate', 'sample -r 0.5 --seed 3'])(
  '%s goes on from saved state',
  async (stage) => {
    const events = [...'abacabbacdadabcd'].map((v) => ({ v }));
    const cwd = scratch();
    const run = async (stdin) => (await winnow(['--state', 'saved', `json | ${stage}`], { cwd, stdin })).events;
    expect([...(await run(events.slice(0, 5))), ...(await run(events.slice(5)))]).toEqual(await through(stage, events));
  },
);
