import {
  defineProcessor,
  Event,
  type Expression,
  expression,
  fieldOf,
  plainText,
  text,
  toggle,
  UsageError,
} from 'winnow-events';
import { readJsonFile } from '../shared/json-file.js';

export default defineProcessor({
  names: ['join'],
  summary: "copy the fields of a JSON file's matching entry into each event",
  details:
    'The file is an object of entries by key, or an array of objects that each hold their key as the events do. ' +
    'Keys are compared as text, and of equal keys the last entry wins. Copied fields replace those of the event.',
  kind: 'stateless',
  filter: true,
  flags: {
    key: expression({ short: 'k', required: true, help: 'what to look up' }),
    file: text({ short: 'f', placeholder: 'FILE', required: true, help: 'the table: one JSON array or object' }),
    left: toggle({ help: 'pass events that have no match (the default)' }),
    inner: toggle({ help: 'drop events that have no match' }),
    suffix: text({ short: 's', help: 'append this to the name of every copied field' }),
  },
  examples: [
    {
      run: 'join -k user -f teams.json',
      files: { 'teams.json': '{"ana": {"team": "core"}}' },
      input: [{ user: 'ana' }, { user: 'bo' }],
      output: [{ user: 'ana', team: 'core' }, { user: 'bo' }],
    },
  ],
  create({ key, file, left, inner, suffix = '' }, stage) {
    if (left && inner) throw new UsageError('give --left or --inner, not both');
    const document = readJsonFile(file, stage);
    const entries = document.isObject ? document.fields() : byKey(document.items(), key);
    if (entries === undefined) throw new UsageError(`${file} must hold a JSON array or object`);
    return {
      process(event, emit) {
        const found = key.evaluate(event);
        const entry = found === null ? undefined : entries.get(plainText(found));
        if (entry === undefined && inner) return found === null ? stage.ignore(key, null) : undefined;
        if (!entry?.isObject || !event.isObject) return emit(event);
        const fields = event.fields();
        for (const [name, part] of entry.fields()) fields.set(name + suffix, part);
        emit(Event.fromFields(fields));
      },
    };
  },
});

function byKey(entries: Event[] | undefined, key: Expression): Map<string, Event> | undefined {
  if (entries === undefined) return undefined;
  const table = new Map<string, Event>();
  for (const entry of entries) {
    const name = entry.isObject ? keyOf(entry, key) : undefined;
    // A fresh event, so that the table does not keep every entry's parsed value.
    if (name !== undefined) table.set(name, Event.fromText(entry.text()));
  }
  return table;
}

/** A field whose name is the key's very text comes before the expression's result. */
function keyOf(entry: Event, key: Expression): string | undefined {
  const literal = fieldOf(entry.value, key.text);
  if (literal !== undefined) return plainText(literal);
  try {
    const value = key.evaluate(entry);
    return value === null ? undefined : plainText(value);
  } catch {
    return undefined;
  }
}
