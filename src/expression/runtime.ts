// What generated code calls.
import { isArray, isObject, namesOf, type Value } from '../event/value.js';

/** Everything is true but `false`, `null` and an empty string, array or object. */
export function isTruthy(value: Value): boolean {
  if (typeof value !== 'object') return value !== false && value !== '';
  if (value === null) return false;
  return (isArray(value) ? value : Object.keys(value)).length > 0;
}

export function itemAt(list: Value, index: number): Value {
  return isArray(list) ? (list.at(index) ?? null) : null;
}

export function flatten(list: Value): Value {
  if (!isArray(list)) return null;
  const flat: Value[] = [];
  for (const item of list) {
    if (isArray(item)) for (const inner of item) flat.push(inner);
    else flat.push(item);
  }
  return flat;
}

export function valuesOf(object: Value): Value {
  return isObject(object) ? namesOf(object).map((name) => object[name]) : null;
}

export function slice(list: Value, start: number | null, stop: number | null, step: number): Value {
  if (!isArray(list)) return null;
  if (step === 1) return list.slice(start ?? 0, stop ?? list.length);
  const [low, high] = step > 0 ? [0, list.length] : [-1, list.length - 1];
  const place = (index: number): number => Math.max(low, Math.min(high, index < 0 ? index + list.length : index));
  const from = place(start ?? (step > 0 ? -Infinity : Infinity));
  const to = place(stop ?? (step > 0 ? Infinity : -Infinity));
  const items: Value[] = [];
  for (let i = from; step > 0 ? i < to : i > to; i += step) items.push(list[i]);
  return items;
}
