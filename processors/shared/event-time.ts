import { Event, type Expression, expression, readTime, type Stage } from 'winnow-events';

export const timeFlag = expression({
  placeholder: 'EXPR',
  help: "each event's time (default: what the source's --time gave, or else the clock)",
});

const LONGEST_SAMPLE = 60;

/** Reads `timeFlag`. It throws on a time that cannot be read, which rejects the event. */
export function timeSource(time: Expression | undefined, stage: Stage): (event: Event) => number {
  if (time === undefined) return () => stage.eventTime();
  const { evaluate, text, path } = time;
  return (event) => {
    const quick = path && event.quickTime(path);
    if (quick !== undefined) return quick;
    const value = evaluate(event);
    const ms = readTime(value);
    if (ms !== undefined) return ms;
    const sample = Event.of(value).text().slice(0, LONGEST_SAMPLE);
    throw new Error(`--time ${text}: ${value === null ? 'it is missing' : `${sample} is not a time`}`);
  };
}
