import { defineProcessor, duration, Event, integer, type Timer } from 'winnow-events';

export default defineProcessor({
  names: ['batch'],
  summary: 'gather events into arrays of N',
  details: 'A shorter array, never an empty one, is emitted at the end, on a trigger and when --every runs out.',
  kind: 'stateful',
  args: { size: integer({ min: 1, placeholder: 'N' }) },
  flags: { every: duration({ help: 'emit an array at the latest this long after its first event' }) },
  examples: [{ run: 'batch 2', input: [1, 2, 3], output: [[1, 2], [3]] }],
  create({ size, every }, stage) {
    const held = stage.backlog<Event>();
    let timer: Timer | undefined;
    const emitBatch = (emit = stage.emit): void => {
      timer?.cancel();
      timer = undefined;
      held.drain((events) => emit(Event.array(events)));
    };
    const watch = (): void => {
      if (every !== undefined && held.size > 0) timer ??= stage.at(stage.now() + every, () => emitBatch());
    };
    return {
      open: watch,
      process(event, emit) {
        held.push(event.keep());
        if (held.size >= size) emitBatch(emit);
        else watch();
      },
      trigger: emitBatch,
      end: emitBatch,
    };
  },
});
