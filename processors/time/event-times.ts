import {
  type Event,
  type Expression,
  expression,
  formatCount,
  readRfc3339,
  type Stage,
  sortedJson,
  text,
  timeReader,
  type Value,
} from 'winnow-events';

type TimeOf = (value: Value) => number | undefined;

/** The flags of the stages that measure the time between events. */
export const TIME_FLAGS = {
  timePath: expression({ short: 't', default: 'timestamp', help: "each event's time, in RFC 3339" }),
  timeFormat: text({ short: 'f', placeholder: 'FORMAT', help: 'read times by this strftime format instead' }),
};

/** Reads strings only: by a format, or else as RFC 3339. */
export function textTime(format?: string): TimeOf {
  const read = format === undefined ? readRfc3339 : timeReader(format);
  return (value) => (typeof value === 'string' ? read(value) : undefined);
}

const LONGEST_SAMPLE = 60;

export interface EventTimes {
  /** Undefined if the time is unusable. The caller drops such an event. */
  of(event: Event): number | undefined;
  /** Warns of those events, if there were any. */
  report(): void;
}

export function eventTimes(time: Expression, read: TimeOf, stage: Stage): EventTimes {
  let unusable = 0;
  let first: Value = null;
  const valueIn = (event: Event): Value => {
    try {
      return time.evaluate(event);
    } catch {
      return null;
    }
  };
  return {
    of(event) {
      const value = valueIn(event);
      const ms = read(value);
      if (ms !== undefined) return ms;
      if (unusable++ === 0) first = value;
      stage.count('unusable times');
      return undefined;
    },
    report() {
      if (unusable === 0) return;
      const json = first === null ? 'missing' : sortedJson(first);
      const sample = json.length > LONGEST_SAMPLE ? `${json.slice(0, LONGEST_SAMPLE)}...` : json;
      stage.warn(
        `dropped ${formatCount(unusable, 'event')} with no usable time; in the first, \`${time.text}\` was ${sample}`,
      );
    },
  };
}
