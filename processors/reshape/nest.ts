import { defineProcessor, Event, expression, text } from 'winnow-events';

export default defineProcessor({
  names: ['nest'],
  summary: 'wrap each event, or a part of it, in an object of one field',
  details: 'With PATH the rest of the event is discarded, and a null result drops the event.',
  kind: 'stateless',
  filter: true,
  args: { path: expression({ words: 'rest', optional: true }) },
  flags: { into: text({ short: 'i', placeholder: 'FIELD', default: 'nest', help: "the one field's name" }) },
  examples: [{ run: 'nest -i detail', input: [{ id: 1 }], output: [{ detail: { id: 1 } }] }],
  create: ({ path, into }, stage) => ({
    process(event, emit) {
      const part = path?.project(event) ?? event;
      if (path !== undefined && part.isNull) stage.ignore(path, null);
      else emit(Event.fromFields([[into, part]]));
    },
  }),
});
