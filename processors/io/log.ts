import { isatty } from 'node:tty';
import { choice, defineProcessor, formatTime, text } from 'winnow-events';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;
/** The control characters that JSON leaves as they are. */
const RAW_CONTROL = /[\x7f-\x9f]/g;
const CLEAR_LINE = '\r\x1b[K';

export default defineProcessor({
  names: ['log'],
  summary: 'log each event on standard error, and pass it on',
  details: "Each line is pino's JSON: the level as a number, the time, any message in `msg`, and the `event`.",
  kind: 'stateful',
  ending: 'kept',
  args: { level: choice(LEVELS, { default: 'info', placeholder: 'LEVEL', help: LEVELS.join(', ') }) },
  flags: { message: text({ short: 'm', help: 'the message of each line' }) },
  examples: [{ run: 'json | match "status >= `500`" | log error -m "request failed" | count' }],
  async create({ level, message }, stage) {
    const { default: pino } = await import('pino');
    // A progress line may be showing.
    const start = isatty(2) ? CLEAR_LINE : '';
    let json = '';
    const logger = pino(
      { level, base: null, timestamp: () => `,"time":"${formatTime(stage.eventTime())}"` },
      // pino's own destination sleeps for 100 ms whenever a pipe is full.
      // The event goes in as text. As a value, pino would reorder it, respell its numbers and cut off its depths.
      { write: (line) => stage.stderr(`${start}${line.slice(0, -'}\n'.length)},"event":${json}}\n`) },
    );
    return {
      process(event, emit) {
        json = event.text().replace(RAW_CONTROL, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
        logger[level]({}, message);
        emit(event);
      },
    };
  },
});
