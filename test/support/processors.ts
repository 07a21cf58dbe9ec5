// Small processors that let a test see inside the engine.
import { decimal, defineProcessor, expression, pause, RunError } from 'winnow-events';

/** A source of these messages, each a list of events. `outcomes` fills as they settle. */
export function messages(list) {
  const outcomes = [];
  const state = { outcomes, pulled: 0 };
  state.processor = defineProcessor({
    names: ['messages'],
    summary: '',
    kind: 'source',
    create: () => ({
      async *read() {
        for (const events of list) {
          const index = state.pulled++;
          const settle = (outcome) => {
            outcomes[index] = outcome;
          };
          yield { events, settle };
        }
      },
    }),
  });
  return state;
}

/** `slow EXPR` passes each event after that many milliseconds, and fails on a negative number. */
export function slow() {
  const state = { active: 0, mostActive: 0 };
  state.processor = defineProcessor({
    names: ['slow'],
    summary: '',
    kind: 'stateful',
    filter: true,
    concurrency: 8,
    args: { ms: expression() },
    create: ({ ms }) => ({
      async start(event) {
        const wait = ms.evaluate(event);
        state.mostActive = Math.max(state.mostActive, ++state.active);
        await (wait > 0 ? pause(wait) : undefined);
        state.active--;
        if (wait < 0) throw wait === -2 ? new RunError('gave up') : new Error('too early');
        return (emit) => wait !== null && emit(event);
      },
    }),
  });
  return state;
}

/** The synchronous twin of `slow`. */
export const instant = defineProcessor({
  names: ['slow'],
  summary: '',
  kind: 'stateful',
  filter: true,
  args: { ms: expression() },
  create: ({ ms }) => ({
    process(event, emit) {
      const wait = ms.evaluate(event);
      if (wait < 0) throw new Error('too early');
      if (wait !== null) emit(event);
    },
  }),
});

/** `expand N` replaces an event by N deliveries of `[event, i]`. */
export const expand = defineProcessor({
  names: ['expand'],
  summary: '',
  kind: 'stateful',
  concurrency: 3,
  args: { count: decimal() },
  create: ({ count }) => ({
    async *stream(event, signal) {
      for (let i = 0; i < count && !signal.aborted; i++) {
        if ((event.value + i) % 3 === 0) await pause(1);
        if (event.value < 0 && i === 1) throw new Error('cut off');
        yield { events: [[event.value, i]] };
      }
    },
  }),
});
