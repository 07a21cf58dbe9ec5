import { defineProcessor } from 'winnow-events';
import { addressOption } from './tcp/address.js';
import { Sender } from './tcp/sender.js';
import { asLine, writeLinesFlag } from './text-lines.js';

export default defineProcessor({
  names: ['tcp_out'],
  summary: 'send events to a TCP listener, as JSON lines or text',
  details: [
    'Passes every event on. It connects with the first event, and again when the connection is lost, trying 8 more',
    'times or as often as --retry says. A slow listener slows the workflow. TCP confirms nothing, so events on their',
    'way to a listener that crashes can be lost or sent twice; nats_out loses none.',
  ].join(' '),
  kind: 'sink',
  args: { address: addressOption({ lowestPort: 1, placeholder: 'HOST:PORT' }) },
  flags: { lines: writeLinesFlag },
  examples: [{ run: 'json | tcp_out collector.example:5140' }],
  create({ address, lines }, stage) {
    const sender = new Sender(address, stage);
    const output = stage.output(sender);
    return {
      process(event, emit) {
        if (lines) output.text(`${asLine(event)}\n`);
        else output.event(event);
        emit(event);
      },
      close: () => sender.close(),
    };
  },
});
