import { type Consumer, type ConsumerInfo, JetStreamApiCodes, type JsMsg } from '@nats-io/jetstream';
import { millis, PermissionViolationError } from '@nats-io/transport-node';
import { type Delivery, messageOf, type Outcome, pause, RunError, type Stage } from 'winnow-events';
import { Inbox } from '../inbox.js';
import { type GroupSettings, joinGroup } from './group.js';
import { hasCode, type Link } from './link.js';

interface Settings extends GroupSettings {
  readonly lines: boolean;
  readonly batch: number;
  readonly attempts: number;
  readonly idle: number | undefined;
}

/** The shortest that the client allows. Closing waits for the last pull, so that nothing is left on its way to us. */
const PULL_MS = 1000;
const RETRY_MS = 250;
const REDELIVERY_MS = 1000;
const PARTING_MS = 5000;

/** Pulls messages as fast as the engine takes them, and answers for each when its receipt settles. */
export class Subscriber {
  private readonly inbox = new Inbox<Delivery>();
  private readonly unsettled = new Set<JsMsg>();
  private readonly format: NonNullable<Delivery['chunk']>['format'];
  private readonly consumer: Consumer;
  private readonly heartbeat: NodeJS.Timeout;
  private pulling: Promise<void> | undefined;
  private closing = false;

  static async open(link: Link, settings: Settings, stage: Stage): Promise<Subscriber> {
    try {
      return new Subscriber(link, await joinGroup(link, settings), settings, stage);
    } catch (error) {
      await link.connection.close();
      throw error;
    }
  }

  private constructor(
    private readonly link: Link,
    private readonly info: ConsumerInfo,
    private readonly settings: Settings,
    private readonly stage: Stage,
  ) {
    this.format = { syntax: { kind: settings.lines ? 'lines' : 'json' } };
    this.consumer = link.manager.jetstream().consumers.getConsumerFromInfo(info);
    // The server's clock is real, whatever the stage's is.
    this.heartbeat = setInterval(() => this.claimUnsettled(), millis(info.config.ack_wait ?? 0) / 3);
    stage.debug(`reading ${link.stream} as ${info.name}`);
  }

  read(): AsyncIterable<Delivery> {
    this.pulling = this.pullAll().then(
      () => this.inbox.end(),
      (error: unknown) => this.inbox.end(error),
    );
    return this.inbox;
  }

  /** Hands back what was not finished, so that the rest of the group need not wait for it. */
  async close(): Promise<void> {
    const { connection, manager, stream } = this.link;
    this.closing = true;
    this.inbox.abandon();
    const parted = new AbortController();
    const part = async (): Promise<void> => {
      await this.pulling;
      for (const message of this.unsettled) message.nak();
      if (this.settings.group === undefined) await manager.consumers.delete(stream, this.info.name);
      await connection.flush();
    };
    // If the server cannot be told, it delivers those messages again by itself.
    await Promise.race([part().catch(() => {}), pause(PARTING_MS, parted.signal)]);
    parted.abort();
    clearInterval(this.heartbeat);
    await connection.close();
  }

  private get stopping(): boolean {
    return this.closing || this.stage.signal.aborted;
  }

  private async pullAll(): Promise<void> {
    const { idle = Infinity } = this.settings;
    for (let quietMs = 0, doubtful = false; !this.stopping && quietMs < idle; ) {
      try {
        // A pull cannot tell a quiet consumer from one that is gone, or a server that is.
        if (doubtful) await this.consumer.info();
        doubtful = (await this.pull()) === 0;
        quietMs = doubtful ? quietMs + PULL_MS : 0;
      } catch (error) {
        await this.recoverFrom(error);
        [quietMs, doubtful] = [0, true];
      }
    }
  }

  /** Resolves to the number of messages, once the engine has taken them all. */
  private async pull(): Promise<number> {
    let taken: Promise<void> | undefined;
    let count = 0;
    try {
      for await (const message of await this.consumer.fetch({ max_messages: this.settings.batch, expires: PULL_MS })) {
        this.unsettled.add(message);
        taken = this.inbox.put(this.deliveryOf(message));
        count++;
      }
    } finally {
      await taken;
    }
    return count;
  }

  /** Throws unless the trouble may pass, as while the server restarts. */
  private async recoverFrom(error: unknown): Promise<void> {
    const { connection, stream } = this.link;
    if (this.stopping) return;
    if (connection.isClosed()) throw (await connection.closed()) ?? error;
    if (error instanceof PermissionViolationError) throw error;
    if (hasCode(error, JetStreamApiCodes.StreamNotFound)) throw new RunError(`the stream ${stream} was deleted`);
    if (hasCode(error, JetStreamApiCodes.ConsumerNotFound))
      throw new RunError(`the consumer ${this.info.name} was deleted`);
    if (/exceeded max/i.test(messageOf(error))) throw new RunError(messageOf(error), 'try a smaller --batch');
    this.stage.debug(`a pull failed: ${messageOf(error)}`);
    await pause(RETRY_MS, this.stage.signal);
  }

  private deliveryOf(message: JsMsg): Delivery {
    const origin = { name: `${this.link.stream}#${message.seq}`, linesBefore: 0 };
    return {
      chunk: { format: this.format, origin, content: message.data },
      settle: (outcome) => this.answer(message, outcome),
    };
  }

  private answer(message: JsMsg, outcome: Outcome): void {
    // Handed back now, it would only come to our own last pull again.
    if (this.link.connection.isClosed() || (outcome === 'failed' && this.stopping)) return;
    this.unsettled.delete(message);
    if (outcome === 'delivered') message.ack();
    else if (outcome === 'failed' || message.info.deliveryCount < this.settings.attempts) message.nak(REDELIVERY_MS);
    else {
      message.term();
      this.stage.count('given up');
    }
  }

  /** Keeps the server from giving away messages that a slow or gathering stage still has. */
  private claimUnsettled(): void {
    if (this.link.connection.isClosed()) return;
    for (const message of this.unsettled) message.working();
    const { max_ack_pending: most = -1 } = this.info.config;
    if (most > 0 && this.unsettled.size >= most) {
      this.stage.warn(
        `${most} messages are unfinished, so no more will come; use -T or --state if a stage gathers them`,
      );
    }
  }
}
