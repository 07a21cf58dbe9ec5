// The forms in which S3 announces objects: direct, inside an SNS envelope, and through EventBridge.
import { unescape as percentDecoded } from 'node:querystring';
import { fieldOf, isArray, type Value } from 'winnow-events';

export interface Announced {
  readonly bucket: string;
  readonly key: string;
  /** The key as it came, where it is not certain that it was encoded. */
  readonly rawKey?: string;
  readonly created: boolean;
}

export function parsed(text: Value | undefined): Value | undefined {
  try {
    return typeof text === 'string' ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function objectIn(detail: Value | undefined, created: boolean, mayBeRaw = false): Announced[] {
  const bucket = fieldOf(fieldOf(detail, 'bucket'), 'name');
  const raw = fieldOf(fieldOf(detail, 'object'), 'key');
  if (typeof bucket !== 'string' || typeof raw !== 'string') return [];
  const key = percentDecoded(raw.replaceAll('+', ' '));
  return [{ bucket, key, created, rawKey: mayBeRaw && key !== raw ? raw : undefined }];
}

/** Undefined if the message is not wholly an S3 notification. The test that S3 sends at set-up announces nothing. */
export function announcedIn(body: string): Announced[] | undefined {
  const outer = parsed(body);
  const notice = parsed(fieldOf(outer, 'Message')) ?? outer;
  if (fieldOf(notice, 'Event') === 's3:TestEvent') return [];
  if (fieldOf(notice, 'source') === 'aws.s3') {
    const objects = objectIn(fieldOf(notice, 'detail'), fieldOf(notice, 'detail-type') === 'Object Created', true);
    return objects.length > 0 ? objects : undefined;
  }
  const records = fieldOf(notice, 'Records');
  if (!isArray(records) || records.length === 0) return undefined;
  const objects = records.flatMap((record) => {
    const name = fieldOf(record, 'eventName');
    return objectIn(fieldOf(record, 's3'), typeof name !== 'string' || name.includes('ObjectCreated'));
  });
  return objects.length === records.length ? objects : undefined;
}
