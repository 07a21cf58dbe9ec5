import { defineProcessor, Event, expression, field, setField, text } from 'winnow-events';

export default defineProcessor({
  names: ['kvmap'],
  summary: 'turn an array of name and value pairs into one object',
  details: 'Elements without a string name or without a value are skipped. Of equal names the last wins.',
  kind: 'stateless',
  args: { pairs: expression({ words: 'rest' }) },
  flags: {
    labelField: text({ short: 'k', placeholder: 'NAME', default: 'label', help: "each element's name field" }),
    valueField: text({ short: 'v', placeholder: 'NAME', default: 'value', help: "each element's value field" }),
    outputLabel: field({ short: 'o', default: 'transformed', help: 'the field to set' }),
  },
  examples: [
    {
      run: 'kvmap tags -k Key -v Value -o tags',
      input: [{ tags: [{ Key: 'env', Value: 'prod' }] }],
      output: [{ tags: { env: 'prod' } }],
    },
  ],
  create: ({ pairs, labelField, valueField, outputLabel }) =>
    setField(outputLabel, (event) => {
      const found = pairs.project(event);
      const elements = found.isObject ? [found] : found.items();
      if (elements === undefined) return undefined;
      const mapped = new Map<string, Event>();
      for (const element of elements) {
        const fields = element.fields();
        const [name, value] = [fields.get(labelField)?.value, fields.get(valueField)];
        if (typeof name === 'string' && value !== undefined) mapped.set(name, value);
      }
      return Event.fromFields(mapped);
    }),
});
