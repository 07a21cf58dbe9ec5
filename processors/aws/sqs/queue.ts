import { messageOf, type Stage, text } from 'winnow-events';
import { PATIENT, Resource, regionIn } from '../service/clients.js';
import { unlessDenied } from '../service/errors.js';
import { Gatherer } from '../service/gatherer.js';
import { failuresIn, MESSAGES_PER_CALL, numbered } from '../service/messages.js';

export const queueArgument = text({ help: "the queue's name, URL or ARN" });

/** One queue, and what can be done to its messages by their receipt handles. */
export class Queue {
  readonly name: string;
  readonly sqs: Resource<'sqs'>;
  /** Known once it is open. */
  url = '';
  private readonly deletions = new Gatherer<string>(MESSAGES_PER_CALL, (handles) => this.deleteAll(handles));

  constructor(
    private readonly address: string,
    private readonly stage: Stage,
  ) {
    this.name = address.split(/[:/]/).findLast((part) => part !== '') ?? address;
    this.sqs = new Resource('sqs', `queue ${this.name}`, stage, { ...PATIENT, region: regionIn(address) });
  }

  async open(): Promise<void> {
    const { address, name } = this;
    const request = { QueueName: name, QueueOwnerAWSAccountId: /^arn:.*:(\d+):/.exec(address)?.[1] };
    this.url = /^https?:\/\//.test(address)
      ? address
      : ((await this.sqs.once('GetQueueUrl', (sqs) => sqs.getQueueUrl(request))).QueueUrl as string);
  }

  /** Undefined without the right to ask. */
  async setting(name: 'VisibilityTimeout' | 'MaximumMessageSize'): Promise<number | undefined> {
    const answer = await this.sqs
      .once('GetQueueAttributes', (sqs) => sqs.getQueueAttributes({ QueueUrl: this.url, AttributeNames: [name] }))
      .catch(unlessDenied);
    const value = answer?.Attributes?.[name];
    return value === undefined ? undefined : Number(value);
  }

  /** Deletes a message soon. Await `deleted` before the run ends. */
  delete(handle: string): void {
    this.deletions.ask(handle).catch((error: unknown) => this.stage.fail(error));
  }

  deleted(): Promise<void> {
    return this.deletions.idle();
  }

  /** Keeps up to ten messages from other consumers for so long. A failure can only cause repeats, so it warns. */
  async hide(handles: readonly string[], VisibilityTimeout: number): Promise<undefined> {
    const Entries = numbered(handles.map((ReceiptHandle) => ({ ReceiptHandle, VisibilityTimeout })));
    await this.sqs
      .once('ChangeMessageVisibility', (sqs) => sqs.changeMessageVisibilityBatch({ QueueUrl: this.url, Entries }))
      .catch((error: unknown) => {
        this.stage.warn(`${messageOf(error)}; without sqs:ChangeMessageVisibility, slow messages are delivered again`);
      });
    return undefined;
  }

  private async deleteAll(all: string[]): Promise<undefined> {
    await this.sqs.callForAll('DeleteMessage', all, async (sqs, handles) => {
      const Entries = numbered(handles.map((ReceiptHandle) => ({ ReceiptHandle })));
      const failures = failuresIn(await sqs.deleteMessageBatch({ QueueUrl: this.url, Entries }));
      this.stage.count('deleted', handles.length - failures.length);
      if (failures.some(({ refused }) => refused))
        this.stage.warn(`queue ${this.name} refused a receipt handle, so that message will be delivered again`);
      return failures.filter(({ refused }) => !refused).map(({ index }) => handles[index]);
    });
    return undefined;
  }
}
