import { type Event, messageOf, type Stage, UsageError } from 'winnow-events';
import { eventOfJson } from './json-text.js';
import { readText } from './text-file.js';

/** Reads a file that holds one JSON document. Its numbers keep their spelling. */
export function readJsonFile(path: string, stage: Stage): Event {
  const text = readText(path, stage);
  try {
    return eventOfJson(text);
  } catch (error) {
    const hint = 'it must be one document, without comments or trailing commas; put JSON lines into an array';
    throw new UsageError(`${path} is not valid JSON: ${messageOf(error)}`, hint);
  }
}
