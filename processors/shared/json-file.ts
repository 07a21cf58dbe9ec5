import { isUtf8 } from 'node:buffer';
import { decodeText, type Event, messageOf, type Stage, UsageError } from 'winnow-events';
import { eventOfJson } from './json-text.js';

/** Reads a file that holds one JSON document. Its numbers keep their spelling. */
export function readJsonFile(path: string, stage: Stage): Event {
  const bytes = stage.readFile(path);
  // JSON has zero bytes only in UTF-16.
  if (!isUtf8(bytes) && !bytes.includes(0)) {
    stage.warn(`${path} is not UTF-8, so it is read as Windows-1252; if it is anything else, save it as UTF-8`);
  }
  const text = decodeText(bytes);
  try {
    return eventOfJson(text);
  } catch (error) {
    const hint = 'it must be one document, without comments or trailing commas; put JSON lines into an array';
    throw new UsageError(`${path} is not valid JSON: ${messageOf(error)}`, hint);
  }
}
