import { defineProcessor, Event, expression, field } from 'winnow-events';
import { eventIfJson } from '../shared/json-text.js';
import { merged } from '../shared/merged.js';

export default defineProcessor({
  names: ['jsondecode', 'json_decode', 'decodejson'],
  summary: 'parse a string that holds JSON',
  details:
    "With PATH, the parsed object's fields are copied into the event, and invalid JSON changes nothing. " +
    'Without it, a string event is replaced by its value, and invalid JSON is an error.',
  kind: 'stateless',
  args: { path: expression({ words: 'rest', optional: true }) },
  flags: { label: field({ short: 'l', help: 'put the parsed value in this field' }) },
  examples: [
    { run: 'jsondecode body', input: [{ body: '{"id":1}' }], output: [{ body: '{"id":1}', id: 1 }] },
    { run: 'jsondecode', input: ['[1, 2]'], output: [[1, 2]] },
  ],
  create({ path, label }, stage) {
    const decodeEvent = (event: Event): Event => {
      if (event.isObject || typeof event.value !== 'string') return event;
      const parsed = eventIfJson(event.value);
      if (parsed === undefined) throw new Error('the string is not valid JSON');
      return label ? Event.of({}).with(label, parsed) : parsed;
    };
    if (path === undefined) return { process: (event, emit) => emit(decodeEvent(event)) };
    return {
      process(event, emit) {
        const value = path.evaluate(event);
        if (typeof value !== 'string' || !event.isObject) return emit(event);
        const parsed = eventIfJson(value);
        if (parsed !== undefined) return emit(label ? event.with(label, parsed) : merged(event, parsed));
        stage.warn(`\`${path.text}\` is not valid JSON in some events, which pass unchanged`);
        emit(event);
      },
    };
  },
});
