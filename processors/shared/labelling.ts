// For stages that work something out from a value and put it in a field of the event.
import { Event, field, type Handlers, type Path, type Value } from 'winnow-events';

export const labelFlag = (name: string) => field({ short: 'l', default: name, help: 'the field to set' });

export const WRAPPING_HELP = 'An event that is not an object, such as a line of text, is first put in a field `value`.';

export function labelled(event: Event, label: Path, result: Value | Event): Event {
  return (event.isObject ? event : Event.fromFields([['value', event]])).with(label, result);
}

/** The handlers of a stage that passes every event, labelled unless `compute` gives undefined. */
export function labelWith(label: Path, compute: (event: Event) => Value | undefined): Handlers {
  return {
    process(event, emit) {
      const result = compute(event);
      emit(result === undefined ? event : labelled(event, label, result));
    },
  };
}
