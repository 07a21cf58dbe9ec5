import { Event } from 'winnow-events';

/** An object with the fields of another copied in, replacing its own. Unless both are objects, it is just `base`. */
export function merged(base: Event, extra: Event): Event {
  return base.isObject && extra.isObject ? Event.fromFields([...base.fields(), ...extra.fields()]) : base;
}
