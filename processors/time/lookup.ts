import { defineProcessor, type Event, expression, field, setField, typedKey } from 'winnow-events';
import { operand } from '../shared/operands.js';
import { keyLimit, maxKeysFlag } from '../shared/typed-keys.js';
import { otherKeyFlag, requireSideInput } from './timing/side-input.js';

export default defineProcessor({
  names: ['lookup'],
  summary: 'add the latest event of another stream that has the same key',
  details: `Write \`lookup KEY < $table\`. An event without a match passes unchanged, and a null key matches nothing. \
Live, separate sources run side by side, so early events may miss the table. Under \`winnow --replay\` a source without \
--time is read before those with one.`,
  kind: 'stateful',
  inputs: { '': 'the table' },
  args: { key: expression() },
  flags: {
    otherKey: otherKeyFlag,
    label: field({ short: 'l', default: 'lookup', help: 'the field to set' }),
    maxKeys: maxKeysFlag,
  },
  examples: [
    {
      run: 'emit {"id":7,"name":"Ana"} | $users; emit {"user":7} | lookup user --key id < $users',
      options: ['--replay'],
      output: [{ user: 7, lookup: { id: 7, name: 'Ana' } }],
    },
  ],
  create({ key, otherKey = key, label, maxKeys }, stage) {
    requireSideInput(stage);
    const table = stage.keyedState<Event>(keyLimit(maxKeys));
    const rowKeyOf = operand(otherKey, stage, typedKey);
    return {
      ...setField(label, (event) => table.get(typedKey(key.evaluate(event)))),
      input(_port, row) {
        const rowKey = rowKeyOf(row);
        if (rowKey !== undefined) table.set(rowKey, row.keep());
      },
    };
  },
});
