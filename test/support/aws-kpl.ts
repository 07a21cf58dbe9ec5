// Writes records as the Kinesis Producer Library does.
import { createHash } from 'node:crypto';

const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >> 7)]);
const field = (number, bytes) => Buffer.concat([Buffer.from([number * 8 + 2, ...varint(bytes.length)]), bytes]);
const KEY_INDEX = Buffer.from([0x08, 0]);
const TAG = field(4, field(1, Buffer.from('tag')));

export const aggregateBody = (payloads) =>
  Buffer.concat([
    field(1, Buffer.from('key')),
    ...payloads.map((payload) => field(3, Buffer.concat([KEY_INDEX, field(3, payload), TAG]))),
  ]);

export const sealed = (body) =>
  Buffer.concat([Buffer.from('f3899ac2', 'hex'), body, createHash('md5').update(body).digest()]);

export const aggregate = (payloads) => sealed(aggregateBody(payloads));
