import { defineProcessor } from 'winnow-events';

export default defineProcessor({
  names: ['null'],
  summary: 'pass every event; as an end, discard them',
  kind: 'stateless',
  ending: 'silent',
  ignoresArguments: true,
  examples: [{ run: 'null', input: [{ a: 1 }], output: [] }],
  create: () => ({ process: (event, emit) => emit(event) }),
});
