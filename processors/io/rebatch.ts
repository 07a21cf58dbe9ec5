import { defineProcessor, type Emit, type Event, integer } from 'winnow-events';

export default defineProcessor({
  names: ['rebatch'],
  summary: 'hold events, and release them so many at a time',
  details: 'The events and their order do not change. To gather events into arrays, use `batch`.',
  kind: 'stateful',
  args: { size: integer({ default: 10, placeholder: 'N' }) },
  examples: [{ run: 'rebatch 2', input: [1, 2, 3], output: [1, 2, 3] }],
  create({ size }, stage) {
    const held = stage.backlog<Event>();
    const release = (emit: Emit): void => {
      while (held.size > 0) held.shift(emit);
    };
    return {
      process(event, emit) {
        if (held.size + 1 < size) return held.push(event.keep());
        release(emit);
        emit(event);
      },
      end: release,
    };
  },
});
