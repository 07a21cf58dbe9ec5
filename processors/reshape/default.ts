import { defineProcessor, Event, isNumber, type Path, parseJson, text } from 'winnow-events';
import { inPairs, NESTING_HELP, setterOf, splitName } from './assignments.js';

function jsonOrText(word: string): Event {
  try {
    const value = parseJson(word);
    return isNumber(value) ? Event.fromText(word.trim()) : Event.of(value);
  } catch {
    return Event.of(word);
  }
}

/** Whether the last of `steps` can be set without overwriting a value, its own or one on the way to it. */
function isVacant(event: Event, steps: readonly Path[]): boolean {
  for (const step of steps) {
    const part = event.pick(step);
    if (!part.isObject) return part.isNull;
  }
  return false;
}

export default defineProcessor({
  names: ['default'],
  summary: 'fill in fields that are null or missing',
  details: `VALUE is JSON if it reads as JSON, and otherwise text. ${NESTING_HELP} No other value is ever overwritten.`,
  kind: 'stateless',
  args: { pairs: text({ repeatable: true, placeholder: 'NAME VALUE' }) },
  examples: [
    {
      run: 'default retries 0 user.role guest',
      input: [{ retries: 2 }, { retries: null, user: { role: 'admin' } }],
      output: [
        { retries: 2, user: { role: 'guest' } },
        { retries: 0, user: { role: 'admin' } },
      ],
    },
  ],
  create({ pairs }, stage) {
    const defaults = inPairs(pairs, 'value').map(([name, word]) => {
      const names = splitName(name);
      const steps = names.map((_, i) => stage.path(...names.slice(0, i + 1)));
      return { steps, set: setterOf(names, stage), value: jsonOrText(word) };
    });
    return {
      process(event, emit) {
        let result = event;
        for (const { steps, set, value } of defaults) if (isVacant(result, steps)) result = set(result, value);
        emit(result);
      },
    };
  },
});
