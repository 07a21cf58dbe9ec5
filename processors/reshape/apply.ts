import { defineProcessor, Event, nestedStage } from 'winnow-events';
import { dotted } from './dotted.js';
import { innerStage } from './inner-stage.js';

export default defineProcessor({
  names: ['apply'],
  summary: 'run another processor on a field of each event, and put its output back there',
  details:
    'DOTTED is field names joined by dots, not an expression. An array is fed element by element, and becomes the ' +
    'array of all outputs. With no output the field is removed. A processor that holds events back, such as `sort` ' +
    'or `sum`, finishes for each event. Others, such as `uniq` or `count`, carry their state from event to event.',
  kind: ({ inner }) => inner.kind,
  args: { path: dotted({ placeholder: 'DOTTED' }), inner: nestedStage() },
  examples: [
    { run: 'apply sizes numsort @', input: [{ sizes: [10, 2] }], output: [{ sizes: [2, 10] }] },
    { run: 'apply items select sku', input: [{ items: [{ sku: 'tea' }] }], output: [{ items: ['tea'] }] },
  ],
  async create({ path, inner }, stage) {
    return (await innerStage(inner, stage)).drive((event) => {
      if (!event.has(path)) return undefined;
      const value = event.pick(path);
      const elements = value.items();
      return {
        parts: elements ?? [value],
        rebuild(byPart) {
          const outputs = byPart.flat();
          if (outputs.length === 0) return without(event, path.names);
          return event.with(path, elements || outputs.length > 1 ? Event.array(outputs) : outputs[0]);
        },
      };
    });
  },
});

/** A copy without the field that these names lead to, which must exist. */
function without(event: Event, [name, ...deeper]: readonly string[]): Event {
  const fields = event.fields();
  if (deeper.length === 0) fields.delete(name);
  else fields.set(name, without(fields.get(name) as Event, deeper));
  return Event.fromFields(fields);
}
