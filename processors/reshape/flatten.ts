import { defineProcessor, Event, expression, text, toggle } from 'winnow-events';

export default defineProcessor({
  names: ['flatten'],
  summary: 'replace each event with one object for each element of an array',
  details:
    'Null elements are skipped, so an empty array gives nothing, even with -p. ' +
    '--keep must give an object: write `{id: id}` to keep one field, or `@` to keep them all.',
  kind: 'stateless',
  filter: true,
  args: { array: expression({ words: 'rest' }) },
  flags: {
    keep: expression({ short: 'k', help: 'an object whose fields every new event starts with' }),
    elementLabel: text({ short: 'e', placeholder: 'FIELD', default: 'value', help: 'where a non-object element goes' }),
    preserveParent: toggle({ help: "a kept field wins over the element's field of the same name" }),
    passThrough: toggle({ short: 'p', help: 'pass an event that has no array there, instead of dropping it' }),
  },
  examples: [
    {
      run: 'flatten items -k {order:id}',
      input: [{ id: 7, items: [{ sku: 'tea' }, 'gift'] }],
      output: [
        { order: 7, sku: 'tea' },
        { order: 7, value: 'gift' },
      ],
    },
  ],
  create({ array, keep, elementLabel, preserveParent, passThrough }, stage) {
    const combine = (kept: Map<string, Event> | undefined, element: Event): Event => {
      if (element.isObject && !kept?.size) return element;
      const fields = new Map(kept);
      for (const [name, part] of element.isObject ? element.fields() : [[elementLabel, element] as const]) {
        if (!(preserveParent && fields.has(name))) fields.set(name, part);
      }
      return Event.fromFields(fields);
    };
    return {
      process(event, emit) {
        const found = array.project(event);
        const elements = found.items();
        if (elements === undefined) return passThrough ? emit(event) : stage.ignore(array, found.value);
        const kept = keep?.project(event).fields();
        for (const element of elements) if (!element.isNull) emit(combine(kept, element));
      },
    };
  },
});
