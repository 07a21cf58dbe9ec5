import { defineProcessor, integer, toggle } from 'winnow-events';
import { addressOption } from './tcp/address.js';
import { Listener } from './tcp/listener.js';
import { readLinesFlag } from './text-lines.js';

export default defineProcessor({
  names: ['tcp_in'],
  summary: 'listen for JSON lines, or text, from TCP clients',
  details: [
    'Listens on 127.0.0.1 unless HOST says otherwise; 0.0.0.0 is every interface. There is no login and no encryption.',
    "Each client's events keep their order, and a slow workflow slows the clients.",
    'A line that is not valid, too long or cut off is rejected, and reading goes on.',
  ].join(' '),
  kind: 'source',
  args: { address: addressOption({ lowestPort: 0, placeholder: '[HOST:]PORT' }) },
  flags: {
    lines: readLinesFlag,
    once: toggle({ help: 'accept one client, and end when it does' }),
    maxLine: integer({ default: 16 * 1024 * 1024, min: 1, placeholder: 'BYTES', help: 'the longest line' }),
    maxClients: integer({ default: 1024, min: 1, help: 'clients at once; more are turned away' }),
  },
  examples: [{ run: 'tcp_in 5140 --lines | parse --format syslog | print' }],
  create(settings, stage) {
    // Only one copy of the workflow can have the port.
    if (stage.share.index > 0) return { read: () => [] };
    const listener = new Listener(settings, stage);
    return {
      drains: true,
      open: () => listener.open(),
      read: () => listener.deliveries,
      close: () => listener.close(),
    };
  },
});
