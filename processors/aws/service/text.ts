// Text on its way to and from services.
import { createHash } from 'node:crypto';
import { type Delivery, decodeText, Event, type Stage, UsageError } from 'winnow-events';

const STRING_OR_SPACE = /("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g;

/** The event that a text spells, with its numbers as written. Undefined unless it is one JSON value. */
export function jsonEvent(text: string): Event | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  return Event.fromText(text.replace(STRING_OR_SPACE, '$1'));
}

export const jsonOrText = (text: string): Event => jsonEvent(text) ?? Event.of(text);

/** Stands for a key that a service would refuse. */
export const digest = (text: string): string => `sha256:${createHash('sha256').update(text).digest('hex')}`;

/** A source's report of something that it could not read. */
export function faulty(name: string, error: string, raw: string): Delivery {
  return { fault: { error, raw, origin: { name, linesBefore: 0 } } };
}

/** Text that is given as an argument or else, with -f, in a file. */
export function givenText(what: string, typed: string | undefined, file: string | undefined, stage: Stage): string {
  const text = typed ?? (file === undefined ? '' : decodeText(stage.readFile(file)));
  if (text.trim() === '')
    throw new UsageError(`the ${what} is missing`, 'give it as an argument, or in a file with -f');
  return text;
}
