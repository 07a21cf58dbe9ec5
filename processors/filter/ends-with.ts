import { defineProcessor } from 'winnow-events';
import { needleArgs, needleFlags, passAffixes } from './needles.js';

export default defineProcessor({
  names: ['ends_with', 'ends'],
  summary: 'pass the events whose value ends with one of some texts',
  details: 'An array matches if any of its items does.',
  kind: 'stateless',
  filter: true,
  args: needleArgs,
  flags: needleFlags,
  examples: [
    { run: 'ends_with file -n -m .tmp', input: [{ file: 'a.tmp' }, { file: 'a.csv' }], output: [{ file: 'a.csv' }] },
  ],
  create: (options, stage) => passAffixes(options, stage, (text, length) => text.slice(text.length - length)),
});
