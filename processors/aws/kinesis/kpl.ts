// The Kinesis Producer Library packs records as four magic bytes, a protobuf message, and that message's MD5.
import { createHash } from 'node:crypto';

const MAGIC = Buffer.from([0xf3, 0x89, 0x9a, 0xc2]);
const DIGEST_BYTES = 16;
/** The number of both `AggregatedRecord.records` and `Record.data`. */
const PAYLOAD_FIELD = 3;
const [VARINT, FIXED_64, DELIMITED, FIXED_32] = [0, 1, 2, 5];

const damaged = (): Error => new Error('the KPL record is damaged');

/** The contents of each occurrence of the payload field in a protobuf message. */
function payloadsIn(message: Buffer): Buffer[] {
  const payloads: Buffer[] = [];
  let at = 0;
  const varint = (): number => {
    for (let value = 0, scale = 1; at < message.length && scale < 2 ** 70; scale *= 128) {
      const byte = message[at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged();
  };
  while (at < message.length) {
    const tag = varint();
    const type = tag % 8;
    if (type === VARINT) {
      varint();
      continue;
    }
    const length = type === DELIMITED ? varint() : type === FIXED_64 ? 8 : type === FIXED_32 ? 4 : Infinity;
    if (length > message.length - at) throw damaged();
    if (tag === PAYLOAD_FIELD * 8 + DELIMITED) payloads.push(message.subarray(at, at + length));
    at += length;
  }
  return payloads;
}

/** The records packed in a KPL record, or any other record by itself. */
export function deaggregate(data: Buffer): Buffer[] {
  if (!data.subarray(0, MAGIC.length).equals(MAGIC)) return [data];
  const message = data.subarray(MAGIC.length, -DIGEST_BYTES);
  if (!createHash('md5').update(message).digest().equals(data.subarray(-DIGEST_BYTES))) throw damaged();
  return payloadsIn(message).map((record) => {
    const payload = payloadsIn(record).at(-1);
    if (payload === undefined) throw damaged();
    return payload;
  });
}
