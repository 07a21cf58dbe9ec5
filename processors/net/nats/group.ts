import { AckPolicy, type ConsumerInfo, DeliverPolicy, JetStreamApiCodes } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { RunError } from 'winnow-events';
import { hasCode, type Link } from './link.js';

export interface GroupSettings {
  readonly subject: string;
  readonly group: string | undefined;
  readonly new: boolean;
  readonly ackWait: number;
  readonly maxPending: number;
}

/** The server removes the consumer of a killed process that had no group after this long. */
const ORPHAN_MS = 3_600_000;

/** The group's consumer, made if this is its first member. Without a group it is one of this process's own. */
export async function joinGroup({ manager, stream }: Link, settings: GroupSettings): Promise<ConsumerInfo> {
  const { group, subject } = settings;
  const config = {
    filter_subject: subject,
    deliver_policy: settings.new ? DeliverPolicy.New : DeliverPolicy.All,
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(settings.ackWait),
    max_ack_pending: settings.maxPending,
  };
  if (group === undefined) return manager.consumers.add(stream, { ...config, inactive_threshold: nanos(ORPHAN_MS) });
  const info = await manager.consumers.info(stream, group).catch((error: unknown) => {
    if (!hasCode(error, JetStreamApiCodes.ConsumerNotFound)) throw error;
    return manager.consumers.add(stream, { ...config, durable_name: group });
  });
  const { filter_subject: filter = subject, ack_policy, deliver_subject } = info.config;
  const hint = 'choose another name for --group';
  if (filter !== subject) throw new RunError(`the group ${group} already reads ${filter}`, hint);
  if (ack_policy !== AckPolicy.Explicit || deliver_subject) {
    throw new RunError(`${group} is not a pull consumer that acknowledges each message`, hint);
  }
  return info;
}
