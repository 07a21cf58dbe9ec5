import { expect, test } from 'vitest';
import { passing, refusal } from '../../support/stage.js';

const NOT_NUMERIC = ['', ' 1', '1\n', '0x10', '1,000', '1_0', '.', '1e', 'infinit', '٣', 'NaN', true, null, [1]];

test.each(['> -inf', '<= inf', '!= 7', 'between -inf inf', 'outside 2 1'])(
  'numfilter %s takes only numeric values, and -n only the others',
  async (comparison) => {
    const numeric = [0, '007', '.5', '1.', '+1E2', '-2e-3'].filter((v) => comparison !== '!= 7' || v !== '007');
    expect(await passing(`numfilter v ${comparison}`, [...NOT_NUMERIC, ...numeric])).toEqual(numeric);
    expect(await passing(`numfilter v -n ${comparison}`, [...NOT_NUMERIC, ...numeric])).toEqual(NOT_NUMERIC);
  },
);

test.each([
  ['numfilter v > 1e308', ['INF', '+Infinity', '1e999', '-inf', 1], ['INF', '+Infinity', '1e999']],
  ['numfilter v == 0.3', [0.1 + 0.2, 0.3001], [0.1 + 0.2]],
  ['numfilter v between -5 -.5', [-6, -5, -0.5, 0], [-5, -0.5]],
  ['numfilter v between 2 1', [1, 1.5, 2], []],
  ['nummatch v -v 0.3', [0.1 + 0.2, 0.3, '0.3'], [0.3]],
  ['nummatch v -v -1 -2 -v=0', [-2, -1, 0, 1], [-2, -1, 0]],
  ['nummatch v -n -v 1', [1, '1', null, 2], ['1', null, 2]],
  ['nummatch v -l -n -v 1 5', [0, 3, null], [0]],
  ['nummatch v -g', [-1, '1'], [-1]],
  ['nummatch v', [0, null], []],
])('%s', async (filter, values, expected) => {
  expect(await passing(filter, values)).toEqual(expected);
});

test.each([
  ['numfilter v outside 1', 'needs two numbers'],
  ['numfilter v = 1', 'must be one of'],
  ['numfilter v > 0x10', 'must be a number'],
  ['nummatch -v 1 v', 'PATH is missing'],
])('%s is refused', async (stage, message) => {
  expect(await refusal(`json | ${stage}`)).toContain(message);
});
