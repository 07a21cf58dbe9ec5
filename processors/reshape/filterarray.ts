import { defineProcessor, Event, nestedStage, UsageError } from 'winnow-events';
import { dotted } from './dotted.js';
import { innerStage } from './inner-stage.js';

export default defineProcessor({
  names: ['filterarray', 'filter_array'],
  summary: 'keep the elements of an array for which another processor gives any output',
  details:
    'DOTTED is field names joined by dots, not an expression. Kept elements are unchanged, and every event passes. ' +
    'The processor carries its state from event to event. It cannot be one that holds events back: use `apply`.',
  kind: ({ inner }) => inner.kind,
  args: { path: dotted({ placeholder: 'DOTTED' }), inner: nestedStage() },
  examples: [
    { run: 'filterarray ports match "@ < `1024`"', input: [{ ports: [22, 8080] }], output: [{ ports: [22] }] },
  ],
  async create({ path, inner }, stage) {
    const { holdsEvents, drive } = await innerStage(inner, stage);
    if (holdsEvents) {
      const hint = `use: apply ${path.names.join('.')} ${inner.name} ...`;
      throw new UsageError(`\`${inner.name}\` holds events back, so it cannot judge one element at a time`, hint);
    }
    return drive((event) => {
      const parts = event.pick(path).items();
      if (parts === undefined) return undefined;
      return {
        parts,
        rebuild: (outputs) => event.with(path, Event.array(parts.filter((_part, i) => outputs[i].length > 0))),
      };
    });
  },
});
