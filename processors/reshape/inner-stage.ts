// Runs one stage on the parts of another's events.
import { isAsyncFunction } from 'node:util/types';
import {
  type Emit,
  Event,
  type Handlers,
  type Invocation,
  RunError,
  retry,
  type Stage,
  UsageError,
} from 'winnow-events';

/** The work that one outer event asks for. */
interface Job {
  readonly parts: readonly Event[];
  /** Makes the outer event's replacement from each part's outputs, followed by those of the inner stage's end. */
  rebuild(outputs: Event[][]): Event;
}

export interface InnerStage {
  readonly holdsEvents: boolean;
  /** The outer stage's handlers. An event without a job passes unchanged. */
  drive(jobFor: (event: Event) => Job | undefined): Handlers;
}

type Step = (emit: Emit) => void;

/** Outer events taken in at once when the inner stage seldom waits. One at a time costs a turn of the event loop each. */
const EVENTS_A_TURN = 128;

export async function innerStage(invocation: Invocation, stage: Stage): Promise<InnerStage> {
  let outputs: Event[] = [];
  const collect: Emit = (output) => void outputs.push(Event.of(output));
  const outputsOf = (step: Step): Event[] => {
    outputs = [];
    step(collect);
    return outputs;
  };

  const inner = await stage.nest(invocation, collect);
  if (invocation.processor.role !== undefined || !(inner.process || inner.start)) {
    throw new UsageError(`\`${invocation.name}\` cannot run inside another stage`, 'give it a stage of its own');
  }
  const concurrency = invocation.common.concurrency ?? inner.concurrency ?? invocation.processor.concurrency ?? 1;
  const startAll = starter(inner, concurrency, invocation.common.retry ?? 0, stage.signal);
  const processAll = (parts: readonly Event[]): Event[][] =>
    parts.map((part) => outputsOf((emit) => inner.process?.(part, emit)));

  let endWaits = false;
  let queue: Promise<void> | undefined;

  /** The stage is ended even after an error, so that nothing is left over for the next event. */
  async function feedAndEnd(parts: readonly Event[]): Promise<Event[][]> {
    const last: Event[] = [];
    try {
      return [...(inner.start ? (await startAll(parts)).map(outputsOf) : processAll(parts)), last];
    } finally {
      outputs = last;
      const ending = inner.end?.(collect);
      endWaits = ending instanceof Promise;
      await ending;
    }
  }

  /** What a stage holds back belongs to one outer event, so while its end waits, the next events queue. */
  function inTurn(parts: readonly Event[]): Promise<Event[][]> {
    const result = queue ? queue.then(() => feedAndEnd(parts)) : feedAndEnd(parts);
    if (!queue && !endWaits) return result;
    const last = Promise.allSettled([result]).then(() => {
      if (queue === last) queue = undefined;
    });
    queue = last;
    return result;
  }

  function drive(jobFor: (event: Event) => Job | undefined): Handlers {
    if (!inner.start && !inner.end) {
      return {
        process(event, emit) {
          const job = jobFor(event);
          emit(job === undefined ? event : job.rebuild(processAll(job.parts)));
        },
      };
    }
    // An event that queues here loses its time and receipt, so a stage that is likely to wait gets one at a time.
    const waits = inner.start || isAsyncFunction(inner.end) || invocation.kind === 'sink';
    return {
      concurrency: inner.end ? (waits ? 1 : EVENTS_A_TURN) : concurrency,
      async start(event) {
        const job = jobFor(event);
        if (job === undefined) return (emit) => emit(event);
        if (inner.end) {
          const all = await inTurn(job.parts);
          return (emit) => emit(job.rebuild(all));
        }
        const steps = await startAll(job.parts);
        return (emit) => emit(job.rebuild(steps.map(outputsOf)));
      },
    };
  }

  const lifecycle = { open: inner.open?.bind(inner), flush: inner.flush?.bind(inner), close: inner.close?.bind(inner) };
  return { holdsEvents: inner.end !== undefined, drive: (jobFor) => ({ ...lifecycle, ...drive(jobFor) }) };
}

/** Starts parts in order, at most `concurrency` at once over all calls. It fails only when all its parts are done. */
function starter(
  inner: Handlers,
  concurrency: number,
  retries: number,
  signal: AbortSignal,
): (parts: readonly Event[]) => Promise<Step[]> {
  const when = (error: unknown): boolean => !(error instanceof RunError || error instanceof UsageError);
  const lanes: Promise<unknown>[] = [];
  const start = (part: Event): Promise<Step> => {
    const attempt = async (): Promise<Step> =>
      (await retry(() => inner.start?.(part), { retries, signal, when })) ?? (() => {});
    const started = lanes.length < concurrency ? attempt() : (lanes.shift() as Promise<unknown>).then(attempt, attempt);
    lanes.push(started);
    return started;
  };
  return async (parts) => {
    const started = parts.map(start);
    await Promise.allSettled(started);
    return Promise.all(started);
  };
}
