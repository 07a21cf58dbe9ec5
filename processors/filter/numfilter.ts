import { choice, defineProcessor, expression, passIf, toggle, UsageError } from 'winnow-events';
import { asFloat, COMPARISONS, float, OPERATORS, type Operator } from '../shared/comparisons.js';
import { operand } from '../shared/operands.js';

function testOf(op: Operator | 'between' | 'outside', x: number, y: number | undefined): (value: number) => boolean {
  if (op !== 'between' && op !== 'outside') {
    const compare = COMPARISONS[op];
    return (value) => compare(value, x);
  }
  if (y === undefined) throw new UsageError(`\`${op}\` needs two numbers`, `write: ${op} 10 20`);
  return op === 'between' ? (value) => value >= x && value <= y : (value) => value < x || value > y;
}

export default defineProcessor({
  names: ['numfilter', 'num_filter'],
  summary: 'compare a number, or a numeric string, with a limit or a range',
  details: '`between` includes X and Y. A value that is not numeric fails every test, `!=` too.',
  kind: 'stateless',
  filter: true,
  args: {
    path: expression(),
    op: choice([...OPERATORS, 'between', 'outside'], { help: `${OPERATORS.join(' ')} between outside` }),
    x: float(),
    y: float({ optional: true }),
  },
  flags: { not: toggle({ short: 'n', help: 'pass the events that fail instead' }) },
  examples: [{ run: 'numfilter ms between 10 100', input: [{ ms: '42' }, { ms: 250 }], output: [{ ms: '42' }] }],
  create({ path, op, x, y, not }, stage) {
    const test = testOf(op, x, y);
    if (not) return passIf((event) => !test(asFloat(path.evaluate(event)) ?? Number.NaN));
    const numberOf = operand(path, stage, asFloat);
    return passIf((event) => test(numberOf(event) ?? Number.NaN));
  },
});
