import { defineProcessor, integer, text, toggle } from 'winnow-events';

export default defineProcessor({
  names: ['json', 'in', 'line'],
  summary: 'read JSON, or as `line` text, from standard input',
  kind: 'source',
  flags: {
    contains: text({ short: 'c', help: 'skip records whose raw text lacks this' }),
    dontDecode: toggle({ short: 'd', help: 'each line is a string event, as with `line`' }),
    label: text({ short: 'l', placeholder: 'FIELD', help: 'wrap each value in an object with this field' }),
    batchSize: integer({ short: 'b', min: 1, help: 'has no effect' }),
  },
  examples: [
    { run: 'json', input: '{"a": 1}\n{\n  "a": 2\n}\n', output: [{ a: 1 }, { a: 2 }] },
    { run: 'line -l text', input: 'hello\n', output: [{ text: 'hello' }] },
  ],
  create({ contains, dontDecode, label }, stage) {
    const input = stage.stdin({ format: dontDecode || stage.name === 'line' ? 'lines' : 'json', contains, label });
    return { read: () => input };
  },
});
