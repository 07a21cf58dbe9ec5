import { defineProcessor, duration, Event, formatTime, integer } from 'winnow-events';

export default defineProcessor({
  names: ['ticker'],
  summary: 'emit `{tick, time}` at the start, and then once every period',
  details: '`time` is when the tick was due. Ticks that a stall has made late all follow at once, so none drifts.',
  kind: 'source',
  args: { period: duration({ placeholder: 'PERIOD' }) },
  flags: { count: integer({ short: 'c', help: 'end after this many ticks' }) },
  examples: [
    {
      run: 'ticker 1h -c 2',
      options: ['--replay', '--from', '2026-01-05T09:00:00Z'],
      output: [
        { tick: 1, time: '2026-01-05T09:00:00.000Z' },
        { tick: 2, time: '2026-01-05T10:00:00.000Z' },
      ],
    },
  ],
  create: ({ period, count = Infinity }, stage) => ({
    *read() {
      const start = stage.now();
      for (let tick = 1; tick <= count; tick++) {
        const time = start + (tick - 1) * period;
        yield { time, events: [Event.of({ tick, time: formatTime(time) })] };
      }
    },
  }),
});
