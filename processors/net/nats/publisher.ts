import { JetStreamApiError, type JetStreamClient } from '@nats-io/jetstream';
import { PermissionViolationError, RequestError } from '@nats-io/transport-node';
import { messageOf, RunError } from 'winnow-events';
import type { Failure } from '../../shared/batching-sink.js';
import type { Link } from './link.js';

export interface Message {
  /** The stream drops a second message with the same id, so a retry adds no duplicate. */
  readonly id: string;
  readonly data: Uint8Array;
}

const BAD_REQUEST = 400;

function failureOf(error: unknown, index: number): Failure {
  const cause = error instanceof RequestError ? error.cause : error;
  if (cause instanceof PermissionViolationError) throw new RunError(cause.message);
  // The client reports a subject that no stream answers for as JetStream being off.
  const reason = (error as Error).name === 'JetStreamNotEnabled' ? 'no stream answered' : messageOf(error);
  return { index, reason, refused: error instanceof JetStreamApiError && error.status === BAD_REQUEST };
}

export class Publisher {
  private readonly client: JetStreamClient;

  constructor(
    private readonly link: Link,
    private readonly subject: string,
  ) {
    this.client = link.manager.jetstream();
  }

  /** Sends them all at once, and resolves to those that the stream did not confirm. */
  async publish(messages: readonly Message[]): Promise<Failure[]> {
    const results = await Promise.allSettled(
      messages.map(({ id, data }) => this.client.publish(this.subject, data, { msgID: id })),
    );
    const { connection } = this.link;
    if (connection.isClosed()) throw (await connection.closed()) ?? new RunError('the connection was closed');
    return results.flatMap((result, index) => (result.status === 'rejected' ? failureOf(result.reason, index) : []));
  }
}
