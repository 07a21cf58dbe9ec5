// Between JSON and DynamoDB's typed attributes.
import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import {
  entriesOf,
  fieldOf,
  isArray,
  isNumber,
  type JsonObject,
  objectFrom,
  parseJson,
  sortedJson,
  type Value,
} from 'winnow-events';

export type Item = Record<string, AttributeValue>;

function toAttribute(value: Value): AttributeValue {
  if (value === null) return { NULL: true };
  if (typeof value === 'string') return { S: value };
  if (typeof value === 'boolean') return { BOOL: value };
  if (isNumber(value)) return { N: String(value) };
  return isArray(value) ? { L: value.map(toAttribute) } : { M: toItem(value) };
}

export function toItem(object: JsonObject): Item {
  return Object.fromEntries(entriesOf(object).map(([name, value]) => [name, toAttribute(value)]));
}

const fromNumber = (text: string): Value => (/^-?[1-9]\d*$/.test(text) ? parseJson(text) : Number(text));
const fromBytes = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');

function fromAttribute({ S, N, BOOL, B, L, M, SS, NS, BS }: AttributeValue): Value {
  if (N !== undefined) return fromNumber(N);
  if (B !== undefined) return fromBytes(B);
  if (M !== undefined) return fromItem(M);
  return S ?? BOOL ?? SS ?? L?.map(fromAttribute) ?? NS?.map(fromNumber) ?? BS?.map(fromBytes) ?? null;
}

/** Sets become arrays, and binary becomes hex. */
export function fromItem(item: Item): JsonObject {
  return objectFrom(Object.entries(item).flatMap(([name, value]) => (value ? [[name, fromAttribute(value)]] : [])));
}

/** DynamoDB gives 1e21 back with all its digits, so a large number is compared in that form. */
function spelledOut(value: Value): Value {
  const parts = typeof value === 'number' ? /^(-?\d)\.?(\d*)e\+(\d+)$/.exec(String(value)) : null;
  return parts ? BigInt(parts[1] + parts[2].padEnd(Number(parts[3]), '0')) : value;
}

/** Equal for objects that have equal values under these names. */
export function identity(object: JsonObject, names: readonly string[] = Object.keys(object)): string {
  return sortedJson(objectFrom(names.map((name) => [name, spelledOut(fieldOf(object, name) ?? null)])));
}
