import { defineProcessor, expression, field, passIf, toggle } from 'winnow-events';

export default defineProcessor({
  names: ['match'],
  summary: 'pass the events for which an expression is true',
  details: 'Only `true` counts. To pass whatever is not empty, false or null, write `!!field`.',
  kind: 'stateless',
  filter: true,
  args: { test: expression({ words: 'rest', placeholder: 'EXPR' }) },
  flags: {
    label: field({ short: 'l', help: 'has no effect' }),
    passIfEvalTrue: toggle({ short: 'p', help: 'has no effect' }),
  },
  examples: [{ run: 'match "status >= `500`"', input: [{ status: 200 }, { status: 503 }], output: [{ status: 503 }] }],
  create({ test }, stage) {
    const { evaluate } = test;
    return passIf((event) => {
      const result = evaluate(event);
      if (typeof result !== 'boolean') stage.ignore(test, result);
      return result === true;
    });
  },
});
