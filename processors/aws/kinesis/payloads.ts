// From the bytes of a Kinesis record to events.
import { isUtf8 } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { Event, fieldOf, isArray, messageOf } from 'winnow-events';
import { eventIfJson } from '../../shared/json-text.js';
import { jsonOrText } from '../service/text.js';
import { deaggregate } from './kpl.js';

const LARGEST_UNZIPPED = 64 * 1024 * 1024;
const LOG_SOURCE_FIELDS = ['owner', 'logGroup', 'logStream'];

/** What could not be read, with its bytes in Base64. */
export interface Unreadable {
  readonly error: string;
  readonly raw: string;
}

/** Undefined unless it is a batch from a CloudWatch Logs subscription. */
function logEventsIn({ value }: Event): Event[] | undefined {
  const [type, entries] = [fieldOf(value, 'messageType'), fieldOf(value, 'logEvents')];
  if (type === 'CONTROL_MESSAGE') return [];
  if (type !== 'DATA_MESSAGE' || !isArray(entries)) return undefined;
  return entries.map((entry) =>
    LOG_SOURCE_FIELDS.reduce((event, name) => event.with(name, fieldOf(value, name) ?? null), Event.of(entry)),
  );
}

function eventsIn(payload: Buffer): Event[] {
  const isZipped = payload[0] === 0x1f && payload[1] === 0x8b;
  const bytes = isZipped ? gunzipSync(payload, { maxOutputLength: LARGEST_UNZIPPED }) : payload;
  if (!isUtf8(bytes)) throw new Error('the record is not UTF-8 text');
  const text = bytes.toString().replace(/^\ufeff/, '');
  const event = eventIfJson(text);
  if (event !== undefined) return (isZipped && logEventsIn(event)) || [event];
  return text
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '')
    .map(jsonOrText);
}

function orUnreadable<T>(bytes: Buffer, read: (bytes: Buffer) => T[]): (T | Unreadable)[] {
  try {
    return read(bytes);
  } catch (error) {
    return [{ error: messageOf(error), raw: bytes.toString('base64') }];
  }
}

/** Undoes KPL aggregation and gzip. What is not one JSON value gives an event for each line, as JSON or as text. */
export function contentsOf(data: Uint8Array): (Event | Unreadable)[] {
  return orUnreadable(Buffer.from(data.buffer, data.byteOffset, data.length), (bytes) =>
    deaggregate(bytes).flatMap((payload) => orUnreadable(payload, eventsIn)),
  );
}
