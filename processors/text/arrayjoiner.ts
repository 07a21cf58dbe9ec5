import {
  defineProcessor,
  type Event,
  type Expression,
  isArray,
  type Stage,
  text,
  toggle,
  UsageError,
  type Value,
} from 'winnow-events';
import { pathWords, shortFormLabel } from './fields.js';

/** The words as one expression, or else, where that is allowed, as a separator and an expression. */
function readWords(words: string[], mayBeShort: boolean, stage: Stage): { source: Expression; leading?: string } {
  try {
    return { source: stage.compile(words.join(' ')) };
  } catch (error) {
    if (!(error instanceof UsageError && mayBeShort && words.length === 2)) throw error;
    return { source: stage.compile(words[1]), leading: words[0] };
  }
}

function valueOrNull(source: Expression, event: Event): Value {
  try {
    return source.evaluate(event);
  } catch {
    return null;
  }
}

export default defineProcessor({
  names: ['arrayjoiner', 'array_joiner', 'join_array'],
  summary: 'join an array of strings into one',
  details:
    'An event is dropped unless the array has strings and nothing else. ' +
    'The short form `arrayjoiner SEPARATOR FIELD` replaces the field.',
  kind: 'stateless',
  filter: true,
  args: { words: pathWords },
  flags: {
    separator: text({ short: 's', help: 'written between the strings (default: a space)' }),
    label: text({ short: 'l', placeholder: 'FIELD', help: 'the field to set (default: joined)' }),
    passThrough: toggle({ short: 'p', help: 'pass the other events unchanged' }),
  },
  examples: [
    { run: 'arrayjoiner tags -s ,', input: [{ tags: ['a', 'b'] }], output: [{ tags: ['a', 'b'], joined: 'a,b' }] },
    { run: 'arrayjoiner "|" tags', input: [{ tags: ['a', 'b'] }], output: [{ tags: 'a|b' }] },
  ],
  create({ words, separator, label, passThrough }, stage) {
    const { source, leading } = readWords(words, separator === undefined, stage);
    const target = stage.path(label ?? (leading === undefined ? undefined : shortFormLabel(source)) ?? 'joined');
    const between = separator ?? leading ?? ' ';
    return {
      process(event, emit) {
        const value = valueOrNull(source, event);
        if (isArray(value) && value.length > 0 && value.every((item) => typeof item === 'string')) {
          emit(event.with(target, value.join(between)));
        } else if (passThrough) emit(event);
        else stage.ignore(source, value);
      },
    };
  },
});
