import { defineProcessor, expression, field, passIf, toggle } from 'winnow-events';

export default defineProcessor({
  names: ['jmespath'],
  summary: "set a field to an expression's result, dropping events where that is null",
  kind: 'stateless',
  filter: true,
  args: { path: expression({ words: 'rest' }) },
  flags: {
    label: field({ short: 'l', default: 'jmespath', help: 'the field to set' }),
    passIfEvalTrue: toggle({ short: 'p', help: 'act as `match`' }),
  },
  examples: [
    { run: 'jmespath length(tags) -l n', input: [{ tags: ['a', 'b'] }], output: [{ tags: ['a', 'b'], n: 2 }] },
  ],
  create({ path, label, passIfEvalTrue }, stage) {
    if (passIfEvalTrue) return passIf((event) => path.evaluate(event) === true);
    return {
      process(event, emit) {
        const result = path.project(event);
        if (result.isNull) stage.ignore(path, null);
        else emit(event.with(label, result));
      },
    };
  },
});
