import { decodeText, type Event, messageOf, type Stage, UsageError } from 'winnow-events';
import { eventOfJson } from './json-text.js';

/** Reads a file that holds one JSON document. Its numbers keep their spelling. */
export function readJsonFile(path: string, stage: Stage): Event {
  const text = decodeText(stage.readFile(path));
  try {
    return eventOfJson(text);
  } catch (error) {
    const hint = 'the file must hold one document; put JSON lines into an array';
    throw new UsageError(`${path} is not valid JSON: ${messageOf(error)}`, hint);
  }
}
