// The one way from an S3 object to events.
import { type Delivery, formatOf, type ReadOptions, type Stage } from 'winnow-events';
import { headS3, readS3, urlOf } from '../s3-files.js';
import { forOneEvent, stopsEveryCall } from '../service/errors.js';

/** An object is JSON unless its name says that it is a table. EventWinnower reads `.log` and `.txt` as JSON too. */
export function optionsFor(url: string): ReadOptions {
  const format = formatOf(url) ?? 'json';
  return { format: format === 'lines' ? 'json' : format };
}

/** An object that cannot be had fails a source, but only rejects the event or message that named it. */
async function* bytesOf(url: string, stage: Stage): AsyncIterable<Uint8Array> {
  try {
    yield* await readS3(url, stage);
  } catch (error) {
    throw stopsEveryCall(error) ? error : forOneEvent(error);
  }
}

/** Nothing is fetched here until the decoder asks, so that a cluster's worker can fetch the object instead. */
export async function* objectDeliveries(url: string, options: ReadOptions, stage: Stage): AsyncIterable<Delivery> {
  const announced = await stage.announce({ path: url, mode: 'read' });
  let failure: unknown;
  try {
    yield* stage.decode({ name: url, stream: bytesOf(url, stage) }, options);
    stage.count('objects');
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    await announced(failure);
  }
}

/** The object's URL, for a key that may or may not have been encoded. */
export async function urlOfEither(bucket: string, key: string, rawKey: unknown, stage: Stage): Promise<string> {
  const url = urlOf(bucket, key);
  return typeof rawKey !== 'string' || (await headS3(url, stage)) ? url : urlOf(bucket, rawKey);
}
