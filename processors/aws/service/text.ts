// Text on its way to and from services.
import { createHash } from 'node:crypto';
import { type Delivery, Event, type Stage, UsageError } from 'winnow-events';
import { eventIfJson } from '../../shared/json-text.js';
import { readText } from '../../shared/text-file.js';

export const jsonOrText = (text: string): Event => eventIfJson(text) ?? Event.of(text);

/** Stands for a key that a service would refuse. */
export const digest = (text: string): string => `sha256:${createHash('sha256').update(text).digest('hex')}`;

/** A source's report of something that it could not read. */
export function faulty(name: string, error: string, raw: string): Delivery {
  return { fault: { error, raw, origin: { name, linesBefore: 0 } } };
}

/** Text that is given as an argument or else, with -f, in a file. */
export function givenText(what: string, typed: string | undefined, file: string | undefined, stage: Stage): string {
  if (typed !== undefined && file !== undefined) stage.warn(`the ${what} is given as an argument, so -f is ignored`);
  const text = typed ?? (file === undefined ? '' : readText(file, stage));
  if (text.trim() === '')
    throw new UsageError(`the ${what} is missing`, 'give it as an argument, or in a file with -f');
  return text;
}
