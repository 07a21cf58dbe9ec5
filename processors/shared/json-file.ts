import { decodeText, Event, messageOf, type Stage, UsageError } from 'winnow-events';

const STRING_OR_SPACE = /("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g;

/** Reads a file that holds one JSON document. Its numbers keep their spelling. */
export function readJsonFile(path: string, stage: Stage): Event {
  const text = decodeText(stage.readFile(path));
  try {
    JSON.parse(text);
  } catch (error) {
    const hint = 'the file must hold one document; put JSON lines into an array';
    throw new UsageError(`${path} is not valid JSON: ${messageOf(error)}`, hint);
  }
  return Event.fromText(text.replace(STRING_OR_SPACE, '$1'));
}
