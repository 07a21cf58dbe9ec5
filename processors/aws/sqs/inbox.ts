import { integer, type Outcome, pause, type Stage } from 'winnow-events';
import { Gatherer } from '../service/gatherer.js';
import { MESSAGES_PER_CALL } from '../service/messages.js';
import type { Queue } from './queue.js';
import { removalsOf } from './removals.js';

export const waitFlag = (seconds: number) =>
  integer({ short: 'w', default: seconds, max: 20, placeholder: 'SECONDS', help: 'how long each receive waits' });

export interface Message {
  readonly queue: string;
  readonly handle: string;
  readonly body: string;
  readonly sentAt: string | undefined;
  remove: boolean;
  /** When its visibility timeout last started. */
  hiddenAt: number;
}

interface Polling {
  readonly waitTimeSeconds: number;
  readonly keepPolling: boolean;
  readonly remove: boolean;
  readonly perReceive?: number;
}

const USUAL_VISIBILITY_SECONDS = 30;
/** An empty receive that does not wait must not become a busy loop. */
const SHORT_POLL_MS = 200;

/** Receives messages, keeps them hidden while their events are on their way, and deletes those delivered. */
export class Inbox {
  private readonly held = new Set<Message>();
  private readonly extensions = new Gatherer<string>(MESSAGES_PER_CALL, (handles) =>
    this.queue.hide(handles, this.visibility),
  );
  private visibility = USUAL_VISIBILITY_SECONDS;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly queue: Queue,
    private readonly polling: Polling,
    private readonly stage: Stage,
  ) {}

  async open(): Promise<void> {
    await this.queue.open();
    this.visibility = (await this.queue.setting('VisibilityTimeout')) ?? this.visibility;
    // The queue's clock is the real one, even in replay.
    if (this.visibility > 0) this.timer = setInterval(() => this.extend(), (this.visibility * 1000) / 6);
  }

  /** The messages of each receive. Each must be given to `finish`, or else goes back to the queue at the end. */
  async *batches(): AsyncIterable<Message[]> {
    const { polling, stage } = this;
    while (!stage.signal.aborted) {
      const messages = await this.receive();
      if (messages.length > 0) yield messages;
      else if (!polling.keepPolling) return;
      else if (polling.waitTimeSeconds === 0) await pause(SHORT_POLL_MS, stage.signal);
    }
  }

  /** A message that is not deleted comes back when its timeout ends, which leads to any dead-letter queue. */
  finish(message: Message, outcome: Outcome): void {
    this.held.delete(message);
    removalsOf(this.stage).held.delete(message.handle);
    if (message.remove && outcome === 'delivered') this.queue.delete(message.handle);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.extensions.idle();
    this.visibility = 0;
    await Promise.all([this.queue.deleted(), ...[...this.held].map(({ handle }) => this.extensions.ask(handle))]);
  }

  private async receive(): Promise<Message[]> {
    const { queue, stage } = this;
    const { waitTimeSeconds, remove, perReceive = MESSAGES_PER_CALL } = this.polling;
    const { Messages = [] } = await queue.sqs.call('ReceiveMessage', (sqs) =>
      sqs.receiveMessage(
        {
          QueueUrl: queue.url,
          MaxNumberOfMessages: Math.min(perReceive, MESSAGES_PER_CALL),
          WaitTimeSeconds: waitTimeSeconds,
          MessageSystemAttributeNames: ['SentTimestamp'],
        },
        { abortSignal: stage.signal },
      ),
    );
    stage.count('messages', Messages.length);
    return Messages.map(({ ReceiptHandle: handle = '', Body: body = '', Attributes }) => {
      const sentAt = Attributes?.SentTimestamp;
      const message = { queue: queue.name, handle, body, sentAt, remove, hiddenAt: performance.now() };
      this.held.add(message);
      removalsOf(stage).held.set(handle, message);
      return message;
    });
  }

  /** Starts the timeout again for each message that has used a third of it. */
  private extend(): void {
    const now = performance.now();
    for (const message of this.held) {
      if (now - message.hiddenAt < (this.visibility * 1000) / 3) continue;
      message.hiddenAt = now;
      void this.extensions.ask(message.handle);
    }
  }
}
