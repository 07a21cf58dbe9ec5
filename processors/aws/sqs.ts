import {
  type Delivery,
  defineProcessor,
  Event,
  fieldOf,
  type Handlers,
  type JsonObject,
  type Stage,
  text,
  toggle,
  UsageError,
} from 'winnow-events';
import { batchingSink } from '../shared/batching-sink.js';
import { remedy } from './service/errors.js';
import { failuresIn, fifoFlags, MESSAGES_PER_CALL, messageIds, numbered, sendable } from './service/messages.js';
import { jsonOrText } from './service/text.js';
import { Inbox, type Message, waitFlag } from './sqs/inbox.js';
import { announcedIn, parsed } from './sqs/notifications.js';
import { Queue, queueArgument } from './sqs/queue.js';
import { HANDLE_FIELD } from './sqs/removals.js';

const LARGEST_MESSAGE = 1024 * 1024;

function snsMessage(body: string): Event {
  const envelope = parsed(body);
  if (envelope === undefined) return Event.of(body);
  const message = fieldOf(envelope, 'Message') ?? null;
  return typeof message === 'string' ? jsonOrText(message) : Event.of(message);
}

function contentsOf(body: string): JsonObject[] {
  const objects = (announcedIn(body) ?? []).map(({ bucket, key, rawKey }) => ({
    bucket_name: bucket,
    object_key: key,
    ...(rawKey && { object_key_raw: rawKey }),
  }));
  return objects.length > 0 ? objects : [{ sqs_body: body }];
}

function eventsOf({ body, handle, sentAt }: Message, label: string | undefined): Event[] {
  const contents = label === undefined ? contentsOf(body) : [Event.fromFields([[label, snsMessage(body)]])];
  return contents.map((content) => {
    const event = Event.of(content).with(HANDLE_FIELD, handle);
    return sentAt === undefined ? event : event.with('sqs_sent_timestamp', sentAt);
  });
}

function receiving(inbox: Inbox, label: string | undefined): Handlers {
  function deliveryOf(message: Message): Delivery {
    let wasTaken = false;
    return {
      events: eventsOf(message, label),
      after(whole) {
        wasTaken = whole;
      },
      settle(outcome) {
        if (wasTaken) inbox.finish(message, outcome);
      },
    };
  }
  return {
    open: () => inbox.open(),
    async *read() {
      for await (const messages of inbox.batches()) yield* messages.map(deliveryOf);
    },
    close: () => inbox.close(),
  };
}

function sending(queue: Queue, ids: (event: Event) => object, stage: Stage): Handlers {
  const limits = { count: MESSAGES_PER_CALL, bytes: LARGEST_MESSAGE };
  return {
    ...batchingSink(stage, {
      limits,
      entry: (event) => ({ MessageBody: sendable(event.text()), ...ids(event) }),
      sizeOf: ({ MessageBody }) => Buffer.byteLength(MessageBody),
      send: (entries) =>
        queue.sqs
          .once('SendMessage', (sqs) => sqs.sendMessageBatch({ QueueUrl: queue.url, Entries: numbered(entries) }))
          .then(failuresIn),
      remedy,
    }),
    async open() {
      await queue.open();
      limits.bytes = (await queue.setting('MaximumMessageSize')) ?? limits.bytes;
    },
  };
}

export default defineProcessor({
  names: ['sqs'],
  summary: 'receive messages from an SQS queue, or, after another stage, send events to one',
  details: `As a source it gives \`sqs_receipt_handle\` and \`sqs_sent_timestamp\`, with \`bucket_name\` and \
\`object_key\` for each object of an S3 notification, or else the text as \`sqs_body\`. It stops at the first empty \
receive, and deletes nothing without --delete or \`sqs_remove\`. As a sink it sends each event as JSON and passes it on.`,
  kind: (_options, hasInput) => (hasInput ? 'sink' : 'source'),
  concurrency: 1,
  args: { queue: queueArgument },
  flags: {
    waitTimeSeconds: waitFlag(20),
    keepPolling: toggle({ short: 'k', help: 'go on when the queue is empty' }),
    snsMessageParse: text({ short: 's', placeholder: 'FIELD', help: "put the SNS envelope's message in this field" }),
    remove: toggle({ long: 'delete', help: 'delete each message once every sink has its events' }),
    ...fifoFlags,
  },
  examples: [{ run: 'sqs jobs --keep-polling --delete | print' }, { run: 'json | sqs orders.fifo --group-id user' }],
  create({ queue: address, snsMessageParse, groupId, deduplicationId, ...polling }, stage) {
    const queue = new Queue(address, stage);
    if (!stage.hasInput) {
      if (groupId || deduplicationId || stage.concurrency)
        throw new UsageError('--group-id, --deduplication-id and --concurrency are for sending');
      return receiving(new Inbox(queue, polling, stage), snsMessageParse);
    }
    if (polling.remove || polling.keepPolling || snsMessageParse !== undefined)
      throw new UsageError('--delete, -k and -s are for receiving', 'after another stage, `sqs` sends');
    return sending(queue, (event) => messageIds(queue.name, { groupId, deduplicationId }, event), stage);
  },
});
