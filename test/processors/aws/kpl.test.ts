import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deaggregate } from '../../../processors/aws/kinesis/kpl.js';
import { contentsOf } from '../../../processors/aws/kinesis/payloads.js';
import { aggregate, aggregateBody, sealed } from '../../support/aws-kpl.js';

const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const payloads = fc.array(bytes(300), { minLength: 1, maxLength: 5 });

test('reads a record spelt out by hand from the format', () => {
  // The key table holds "k". The one record has key index 0 and the data "hi".
  expect(deaggregate(sealed(Buffer.from('0a016b1a0608001a026869', 'hex'))).map(String)).toEqual(['hi']);
});

test('gives back whatever was packed', () => {
  fc.assert(fc.property(payloads, (packed) => void expect(deaggregate(aggregate(packed))).toEqual(packed)));
});

test('notices any changed byte after the magic, and any cut', () => {
  fc.assert(
    fc.property(payloads, fc.nat(), fc.integer({ min: 1, max: 255 }), (packed, place, flip) => {
      const record = aggregate(packed);
      const at = 4 + (place % (record.length - 4));
      expect(() => deaggregate(record.subarray(0, at))).toThrow('damaged');
      record[at] ^= flip;
      expect(() => deaggregate(record)).toThrow('damaged');
    }),
  );
});

test('under a right digest, any bytes give parts of themselves or a plain error', () => {
  const spliced = fc.tuple(payloads, fc.nat(), bytes(12)).map(([packed, place, noise]) => {
    const body = aggregateBody(packed);
    return Buffer.concat([body.subarray(0, place % body.length), noise, body.subarray(place % body.length)]);
  });
  fc.assert(
    fc.property(fc.oneof(bytes(40), spliced), (body) => {
      let parts;
      try {
        parts = deaggregate(sealed(body));
      } catch (error) {
        return error.message === 'the KPL record is damaged';
      }
      return Buffer.concat(parts).length <= body.length && parts.every((part) => body.includes(part));
    }),
  );
});

test('a bad payload does not take its neighbours with it', () => {
  const packed = [Buffer.from('{"a": 1.10}'), gzipSync('1').subarray(0, 11), gzipSync('2')];
  const contents = contentsOf(aggregate(packed)).map((content) => content.raw ?? content.text());
  expect(contents).toEqual(['{"a":1.10}', packed[1].toString('base64'), '2']);
});
