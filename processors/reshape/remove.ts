import { defineProcessor, Event, field } from 'winnow-events';

export default defineProcessor({
  names: ['remove'],
  summary: 'remove top-level fields',
  details: 'Each name is taken literally. An object that has no field left is dropped.',
  kind: 'stateless',
  filter: true,
  args: { unwanted: field({ repeatable: true, placeholder: 'NAME' }) },
  examples: [{ run: 'remove password', input: [{ user: 'ana', password: 'x' }], output: [{ user: 'ana' }] }],
  create: ({ unwanted }) => ({
    process(event, emit) {
      if (!event.isObject) return emit(event);
      const fields = event.fields();
      for (const { names } of unwanted) fields.delete(names[0]);
      if (fields.size > 0) emit(Event.fromFields(fields));
    },
  }),
});
