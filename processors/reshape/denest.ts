import { defineProcessor, Event, field } from 'winnow-events';
import { dotted } from './dotted.js';

export default defineProcessor({
  names: ['denest'],
  summary: 'lift nested fields into one flat object',
  details:
    'Each path is field names joined by dots, not an expression, and its value goes under the last name. ' +
    'An event with none of the fields is dropped, unless it is an object and --into is given.',
  kind: 'stateless',
  filter: true,
  args: { paths: dotted({ repeatable: true, placeholder: 'DOTTED' }) },
  flags: { into: field({ short: 'i', help: 'keep the event, and set this field to the object' }) },
  examples: [
    { run: 'denest req.url.path id', input: [{ id: 1, req: { url: { path: '/' } } }], output: [{ path: '/', id: 1 }] },
  ],
  create: ({ paths, into }) => ({
    process(event, emit) {
      const found = new Map<string, Event>();
      for (const path of paths) if (event.has(path)) found.set(path.names[path.names.length - 1], event.pick(path));
      if (found.size > 0) emit(into ? event.with(into, Event.fromFields(found)) : Event.fromFields(found));
      else if (into && event.isObject) emit(event);
    },
  }),
});
