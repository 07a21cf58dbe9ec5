import { type Event, toggle } from 'winnow-events';

export const readLinesFlag = toggle({ help: 'each line is a string event, and not JSON' });
export const writeLinesFlag = toggle({
  help: 'send a string event as plain text, with line ends in it as \\n and \\r',
});

/** A string as it is, and anything else as JSON. It is one line, so the receiver cannot take it for two events. */
export function asLine(event: Event): string {
  if (event.isObject || typeof event.value !== 'string') return event.text();
  return event.value.replaceAll('\n', '\\n').replaceAll('\r', '\\r');
}
