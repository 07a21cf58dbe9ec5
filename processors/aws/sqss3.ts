import { type Delivery, defineProcessor, integer, type Outcome, type Stage, toggle } from 'winnow-events';
import { inOrder } from '../io/reading/ahead.js';
import { objectDeliveries, optionsFor, urlOfEither } from './s3/objects.js';
import { urlOf } from './s3-files.js';
import { forOneEvent, stopsEveryCall } from './service/errors.js';
import { faulty } from './service/text.js';
import { Inbox, type Message, waitFlag } from './sqs/inbox.js';
import { announcedIn } from './sqs/notifications.js';
import { Queue, queueArgument } from './sqs/queue.js';

/** Objects may be large, so a consumer that took more would keep work from the others. */
const MESSAGES_AT_ONCE = 4;

async function* recordsFor({ body, queue }: Message, stage: Stage): AsyncIterable<Delivery> {
  const objects = announcedIn(body);
  if (objects === undefined) yield faulty(`queue ${queue}`, 'the message is not an S3 notification', body);
  for (const { bucket, key, rawKey, created } of objects ?? []) {
    if (!created) continue;
    try {
      const url = await urlOfEither(bucket, key, rawKey, stage);
      yield* objectDeliveries(url, optionsFor(url), stage);
    } catch (error) {
      if (stopsEveryCall(error) || stage.signal.aborted) throw error;
      yield faulty(urlOf(bucket, key), forOneEvent(error).message, body);
    }
  }
}

/** A message is finished when the last of its deliveries has settled. */
async function* deliveriesOf(message: Message, inbox: Inbox, stage: Stage): AsyncIterable<Delivery> {
  let unsettled = 1;
  let worst: Outcome = 'delivered';
  let wasTaken = false;
  const settle = (outcome: Outcome): void => {
    if (outcome !== 'delivered') worst = outcome;
    if (--unsettled === 0 && wasTaken) inbox.finish(message, worst);
  };
  for await (const delivery of recordsFor(message, stage)) {
    unsettled++;
    yield { ...delivery, settle };
  }
  // Decoding ends quietly when the run is stopped, so the end that it reached may not be the object's.
  if (stage.signal.aborted) return;
  const after = (whole: boolean): void => {
    wasTaken = whole;
  };
  yield { events: [], after, settle };
}

export default defineProcessor({
  names: ['sqss3'],
  summary: 'read the S3 objects that an SQS queue announces',
  details: `It reads direct, SNS and EventBridge notifications, and runs until it is stopped. A message is deleted once \
every sink has all its records. One with a missing object or a bad record is reported and stays in the queue, unless \
\`err>\` takes the problem.`,
  kind: 'source',
  concurrency: MESSAGES_AT_ONCE,
  args: { queue: queueArgument },
  flags: {
    waitTimeSeconds: waitFlag(2),
    untilEmpty: toggle({ help: 'stop at the first empty receive' }),
    maxOutputEvents: integer({ short: 'm', help: 'has no effect' }),
    suppressTimeoutEvents: toggle({ short: 's', help: 'has no effect: an idle queue never gives an event' }),
  },
  examples: [{ run: 'sqss3 uploads | match "status >= `500`" | s3buffer archive/errors' }],
  create({ queue, waitTimeSeconds, untilEmpty }, stage) {
    const perReceive = stage.concurrency ?? MESSAGES_AT_ONCE;
    const polling = { waitTimeSeconds, keepPolling: !untilEmpty, remove: true, perReceive };
    const inbox = new Inbox(new Queue(queue, stage), polling, stage);
    return {
      open: () => inbox.open(),
      async *read() {
        for await (const messages of inbox.batches()) {
          yield* inOrder(messages.map((one) => ({ isSlow: true, deliveries: () => deliveriesOf(one, inbox, stage) })));
        }
      },
      close: () => inbox.close(),
    };
  },
});
