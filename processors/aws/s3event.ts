import {
  type Delivery,
  defineProcessor,
  fieldOf,
  type Handlers,
  integer,
  type ReadOptions,
  type Stage,
  text,
  toggle,
  UsageError,
  type Value,
} from 'winnow-events';
import { objectDeliveries, optionsFor, urlOfEither } from './s3/objects.js';
import { readPaths } from './s3/source.js';
import { headS3 } from './s3-files.js';
import { forOneEvent, stopsEveryCall } from './service/errors.js';
import { HANDLE_FIELD, removalsOf } from './sqs/removals.js';

interface Options {
  readonly bucketLabel: string;
  readonly keyLabel: string;
  readonly sqsHandleLabel: string;
  readonly maxObjects: number;
}

function fetching(selector: string, options: Options, reading: Partial<ReadOptions>, stage: Stage): Handlers {
  const { bucketLabel, keyLabel, sqsHandleLabel, maxObjects } = options;
  const select = stage.compile(selector);
  const { queues, held } = removalsOf(stage);
  /** The ETag of each object that has been read. */
  const done = stage.keyedState<string>({ max: maxObjects, limitFlag: '--max-objects' });

  async function* recordsAt(url: string, notice: Value, handle: Value | undefined): AsyncIterable<Delivery> {
    const etag = stage.resumable ? (fieldOf(notice, 'etag') ?? (await headS3(url, stage))?.etag) : undefined;
    if (etag !== undefined && done.get(url) === etag) return stage.count('skipped');
    const fields = typeof handle === 'string' ? [[sqsHandleLabel, handle] as const] : undefined;
    yield* objectDeliveries(url, { ...optionsFor(url), ...reading, fields }, stage);
    if (typeof etag !== 'string') return;
    const after = (whole: boolean): void => {
      if (whole && !stage.signal.aborted) done.set(url, etag);
    };
    yield { events: [], after };
  }

  return {
    async *stream(event) {
      const notice = select.evaluate(event);
      const [bucket, key] = [fieldOf(notice, bucketLabel), fieldOf(notice, keyLabel)];
      if (typeof bucket !== 'string' || typeof key !== 'string') {
        const [label, value] = typeof bucket === 'string' ? [keyLabel, key] : [bucketLabel, bucket];
        return stage.ignore({ ...select, text: label }, value ?? null);
      }
      const handle = fieldOf(notice, sqsHandleLabel) ?? fieldOf(event.value, sqsHandleLabel);
      // `sqs_remove` would never hear of an object none of whose records reach it.
      const message = typeof handle === 'string' ? held.get(handle) : undefined;
      if (message && queues.has(message.queue)) message.remove = true;
      try {
        yield* recordsAt(await urlOfEither(bucket, key, fieldOf(notice, `${keyLabel}_raw`), stage), notice, handle);
      } catch (error) {
        throw stopsEveryCall(error) ? error : forOneEvent(error);
      }
    },
  };
}

export default defineProcessor({
  names: ['s3event'],
  summary: 'replace each event by the records of the S3 object that it names',
  details: `Several objects are fetched at once, and their records come out in order. An event without a bucket and a \
key is dropped; one whose object cannot be read is rejected. With \`winnow --state DIR\`, an object that has been read \
is skipped until it changes. At the start of a statement it reads the paths given, as \`s3\` does.`,
  kind: (_options, hasInput) => (hasInput ? 'stateful' : 'source'),
  concurrency: 16,
  args: {
    words: text({
      repeatable: true,
      optional: true,
      placeholder: 'PATH',
      help: 'the part of the event that holds the fields (default: all of it)',
    }),
  },
  flags: {
    bucketLabel: text({ short: 'b', default: 'bucket_name', placeholder: 'FIELD', help: 'the field with the bucket' }),
    keyLabel: text({ short: 'k', default: 'object_key', placeholder: 'FIELD', help: 'the field with the key' }),
    sqsHandleLabel: text({
      short: 's',
      default: HANDLE_FIELD,
      placeholder: 'FIELD',
      help: 'a text field to copy to each record',
    }),
    contains: text({ short: 'c', help: 'skip records whose raw text lacks this' }),
    maxOutputEvents: integer({ short: 'm', help: 'has no effect' }),
    parseAsCsv: toggle({ help: 'every object is CSV, whatever its name' }),
    maxObjects: integer({ default: 1_000_000, min: 1, help: 'with --state, the objects to remember' }),
  },
  examples: [{ run: 's3list logs -p 2026/ | s3event -c ERROR | print' }],
  create({ words, contains, parseAsCsv, ...options }, stage) {
    const reading: Partial<ReadOptions> = parseAsCsv ? { contains, format: 'csv' } : { contains };
    if (stage.hasInput) return fetching(words.join(' ') || '@', options, reading, stage);
    if (words.length === 0)
      throw new UsageError('it has no input', 'put it after `s3list` or `sqs`, or name BUCKET/KEY');
    return { read: () => readPaths(words, stage, { reading }) };
  },
});
