import { defineProcessor, expression, plainText, toggle, UsageError } from 'winnow-events';
import { hashText } from '../shared/hash.js';

export default defineProcessor({
  names: ['route'],
  summary: 'send each event to the port that a value names',
  details: 'The value is taken as text, so `404>` gets the number too. Events that name no port go on down the pipe.',
  kind: 'stateless',
  outputs: { '*': 'the events whose value is this name' },
  args: { value: expression({ words: 'rest', placeholder: 'EXPR' }) },
  flags: { portsByHash: toggle({ help: 'spread the values over the connected ports, each value always to one' }) },
  examples: [
    {
      run: 'route level error> $errors | null; $errors | select id | print',
      input: [
        { id: 1, level: 'info' },
        { id: 2, level: 'error' },
      ],
      output: [2],
    },
  ],
  create({ value: { evaluate }, portsByHash }, stage) {
    const { outputs } = stage;
    if (outputs.includes('else')) throw new UsageError('there is no else> port', 'the rest go on down the pipe');
    const ports = outputs.map((name) => stage.port(name));
    if (portsByHash) {
      if (ports.length === 0) throw new UsageError('--ports-by-hash needs ports', 'connect some: a> $a b> $b');
      return { process: (event) => ports[hashText(plainText(evaluate(event))) % ports.length](event) };
    }
    const named = new Map(outputs.map((name, i) => [name, ports[i]]));
    return {
      process(event, emit) {
        const value = evaluate(event);
        const port = value === null ? undefined : named.get(plainText(value));
        (port ?? emit)(event);
      },
    };
  },
});
