import { defineProcessor, Event, formatTime, text, toggle } from 'winnow-events';

/** The NAME of ``annotate NAME "`date`"``. */
const datedField = (words: readonly string[], label: string | undefined): string | undefined =>
  label === undefined && words.length === 2 && words[1] === '`date`' ? words[0] : undefined;

export default defineProcessor({
  names: ['annotate'],
  summary: 'set a field to a fixed text, or to the time',
  details: 'The two words NAME and "`date`" set NAME to the time. No shell is run.',
  kind: ({ words, label, timestamp }) =>
    timestamp || datedField(words, label) !== undefined ? 'stateful' : 'stateless',
  args: { words: text({ repeatable: true, optional: true, placeholder: 'WORD', help: 'joined by spaces' }) },
  flags: {
    label: text({ short: 'l', placeholder: 'FIELD', help: 'the field to set (default: annotation)' }),
    timestamp: toggle({ short: 't', help: 'also set `timestamp` to the time' }),
  },
  examples: [{ run: 'annotate -l env production', input: [{ id: 1 }], output: [{ id: 1, env: 'production' }] }],
  create({ words, label, timestamp }, stage) {
    const dated = datedField(words, label);
    const noteField = words.length > 0 ? stage.path(dated ?? label ?? 'annotation') : undefined;
    const timeField = timestamp ? stage.path('timestamp') : undefined;
    const note = dated === undefined ? Event.fromText(JSON.stringify(words.join(' '))) : undefined;
    return {
      process(event, emit) {
        const noted = noteField ? event.with(noteField, note ?? formatTime(stage.now())) : event;
        emit(timeField ? noted.with(timeField, formatTime(stage.now())) : noted);
      },
    };
  },
});
