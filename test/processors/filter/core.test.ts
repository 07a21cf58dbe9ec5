import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { passing } from '../../support/stage.js';

const VALUES = [true, false, 1, 0, 'true', '', [1], [], {}, null];

test.each([
  ['match v', [true]],
  ['jmespath -p v', [true]],
  ['match !!v', [true, 1, 0, 'true', [1]]],
  ['match v != `true`', VALUES.slice(1)],
  ['has_field v', VALUES.slice(0, -1)],
  ['jmespath v', VALUES.slice(0, -1)],
  ['has_field v.constructor', []],
  ['regex_match v -p ^ -p x', VALUES.filter((v) => v !== '' && v !== null)],
  ['head -n 0', []],
])('%s', async (filter, expected) => {
  expect(await passing(filter, VALUES)).toEqual(expected);
});

test.each([
  'head -n 1',
  'contains v -m 1',
  'starts v -m 1',
  'nummatch v -v 1',
  'numfilter v < 2',
  'sample -n 1',
  'enumerate -m 0',
  'exec -p v -- grep -q 1',
])('%s sends the rest to else>', async (filter) => {
  const stdin = [{ v: 1 }, { v: 2 }, { v: 3 }];
  const { events } = await winnow(`json | ${filter} else> $rest | null; $rest | print`, { stdin });
  expect(events).toEqual(stdin.slice(1));
});

test('head leaves other branches the whole input, and with -f stops them one event later', async () => {
  const seen = async (head) =>
    (await winnow(`json | $in; $in | print; $in | ${head} | null`, { stdin: [1, 2, 3, 4, 5] })).events;
  expect(await seen('head -n 2')).toEqual([1, 2, 3, 4, 5]);
  expect(await seen('head -n 2 -f')).toEqual([1, 2, 3]);
});

test.each(['contains x -m a', 'regex_match x -p a', 'numfilter x > 1', 'firstn x', 'top x', 'has_field x'])(
  '%s says when no event had the value',
  async (stage) => {
    expect((await winnow(`json | ${stage}`, { stdin: [{ v: 1 }, { v: 2 }] })).stderr).toContain('`x`');
  },
);
