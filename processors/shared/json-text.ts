import { Event } from 'winnow-events';

const STRING_OR_SPACE = /("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g;

/** The event that some JSON text stands for. Its numbers keep their spelling. Throws a `SyntaxError`. */
export function eventOfJson(text: string): Event {
  JSON.parse(text);
  return Event.fromText(text.replace(STRING_OR_SPACE, '$1'));
}

/** The same, or undefined if the text is not JSON. */
export function eventIfJson(text: string): Event | undefined {
  try {
    return eventOfJson(text);
  } catch {
    return undefined;
  }
}
