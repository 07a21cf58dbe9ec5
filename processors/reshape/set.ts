import { defineProcessor, text } from 'winnow-events';
import { inPairs, NESTING_HELP, setterOf, splitName } from './assignments.js';

export default defineProcessor({
  names: ['set'],
  summary: 'set fields to the results of expressions',
  details: [
    `Fields are set from left to right, so an expression sees those before it. ${NESTING_HELP}`,
    `Fixed text is an expression too, so it needs quotes of its own: set env "'prod'".`,
    'An event that is not an object passes unchanged.',
  ].join(' '),
  kind: 'stateless',
  args: { pairs: text({ repeatable: true, placeholder: 'NAME EXPR' }) },
  examples: [
    {
      run: 'set total multiply(price,count) tax.due divide(total,`10`)',
      input: [{ price: 5, count: 4 }],
      output: [{ price: 5, count: 4, total: 20, tax: { due: 2 } }],
    },
    { run: `set env "'prod'"`, input: [{ id: 1 }], output: [{ id: 1, env: 'prod' }] },
  ],
  create({ pairs }, stage) {
    const steps = inPairs(pairs, 'expression').map(([name, expression]) => ({
      project: stage.compile(expression).project,
      set: setterOf(splitName(name), stage),
    }));
    return {
      process(event, emit) {
        let result = event;
        if (event.isObject) for (const { set, project } of steps) result = set(result, project(result));
        emit(result);
      },
    };
  },
});
