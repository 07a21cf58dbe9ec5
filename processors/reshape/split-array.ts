import { defineProcessor, type Event, type Expression, expression } from 'winnow-events';
import { merged } from '../shared/merged.js';

function keptFrom(event: Event, keep: Expression | undefined): Event | undefined {
  try {
    return keep?.project(event).keep();
  } catch {
    return undefined;
  }
}

export default defineProcessor({
  names: ['split_array', 'splitarray'],
  summary: 'replace each event with the items of an array',
  details: 'Where the value is not an array, nothing is emitted.',
  kind: 'stateless',
  filter: true,
  args: { path: expression({ words: 'rest' }) },
  flags: {
    keep: expression({ short: 'k', help: 'an object such as {id:id}, whose fields are copied into each item' }),
  },
  examples: [
    {
      run: 'split_array lines -k {order:id}',
      input: [{ id: 7, lines: [{ sku: 'a' }, { sku: 'b' }] }],
      output: [
        { sku: 'a', order: 7 },
        { sku: 'b', order: 7 },
      ],
    },
  ],
  create: ({ path, keep }, stage) => ({
    process(event, emit) {
      const found = path.project(event);
      const items = found.items();
      if (items === undefined) return stage.ignore(path, found.value);
      const kept = keptFrom(event, keep);
      for (const item of items) emit(kept ? merged(item, kept) : item);
    },
  }),
});
