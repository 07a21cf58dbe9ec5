import { defineProcessor, type Event } from 'winnow-events';

export default defineProcessor({
  names: ['acc'],
  summary: 'hold every event until the end',
  details: 'As an end it prints nothing. On Lambda, what it holds is the response.',
  kind: 'stateful',
  ending: 'silent',
  ignoresArguments: true,
  examples: [{ run: 'acc | print', input: [1, 2], output: [1, 2] }],
  create(_options, stage) {
    const held = stage.backlog<Event>();
    return {
      process: (event) => held.push(event.keep()),
      async end(emit) {
        while (held.size > 0) {
          held.shift(emit);
          if (held.size % 1024 === 1023) await stage.ready();
        }
      },
    };
  },
});
