import { Event } from 'winnow-events';

const STRING_OR_SPACE = /"[^"\\]*(?:\\.[^"\\]*)*"|\s+/g;
const ESCAPE_OR_SURROGATE = /[\\\ud800-\udfff]/;

/** Strings are spelt one way in every event, so that a search of its text finds `/` where the input had `\/`. */
function compacted(token: string): string {
  if (token[0] !== '"') return '';
  return ESCAPE_OR_SURROGATE.test(token) ? JSON.stringify(JSON.parse(token)) : token;
}

/** The event that some JSON text stands for. Its numbers keep their spelling. Throws a `SyntaxError`. */
export function eventOfJson(text: string): Event {
  JSON.parse(text);
  return Event.fromText(text.replace(STRING_OR_SPACE, compacted));
}

/** The same, or undefined if the text is not JSON. */
export function eventIfJson(text: string): Event | undefined {
  try {
    return eventOfJson(text);
  } catch {
    return undefined;
  }
}
