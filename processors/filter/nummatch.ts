import { asDouble, defineProcessor, expression, type FlagValues, passIf, toggle } from 'winnow-events';
import { float } from '../shared/comparisons.js';
import { operand } from '../shared/operands.js';

const flags = {
  value: float({ short: 'v', repeatable: true, greedy: true, help: 'the numbers to compare with' }),
  greaterThan: toggle({ short: 'g', help: 'pass numbers above all of them' }),
  lessThan: toggle({ short: 'l', help: 'pass numbers below all of them' }),
  notEqual: toggle({ short: 'n', help: 'pass everything that equals none of them, numbers or not' }),
  equal: toggle({ short: 'e', help: 'pass numbers that equal one of them (the default)' }),
};

/** The test is given undefined for what is not a number. */
function testOf({ value, greaterThan, lessThan, notEqual }: FlagValues<typeof flags>): (x?: number) => boolean {
  if (greaterThan) return (x) => x !== undefined && value.every((bound) => x > bound);
  if (lessThan) return (x) => x !== undefined && value.every((bound) => x < bound);
  const listed = new Set<number | undefined>(value);
  return (x) => listed.has(x) !== notEqual;
}

export default defineProcessor({
  names: ['nummatch', 'num_match'],
  summary: 'compare a number with a list of numbers',
  details: 'Numeric strings are not numbers here. Of -g, -l, -n and -e, only the first in that order applies.',
  kind: 'stateless',
  filter: true,
  args: { path: expression({ words: 'rest' }) },
  flags,
  examples: [
    { run: 'nummatch status -v 401 403', input: [{ status: 200 }, { status: 403 }], output: [{ status: 403 }] },
  ],
  create(options, stage) {
    const [numberOf, test] = [operand(options.path, stage, asDouble), testOf(options)];
    if (test(undefined)) return passIf((event) => test(asDouble(options.path.evaluate(event))));
    return passIf((event) => test(numberOf(event)));
  },
});
