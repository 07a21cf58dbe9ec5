import { defineProcessor } from 'winnow-events';
import { needleArgs, needleFlags, passAffixes } from './needles.js';

export default defineProcessor({
  names: ['starts_with', 'starts'],
  summary: 'pass the events whose value begins with one of some texts',
  details: 'An array matches if any of its items does.',
  kind: 'stateless',
  filter: true,
  args: needleArgs,
  flags: needleFlags,
  examples: [
    { run: 'starts_with url -m /api/', input: [{ url: '/api/a' }, { url: '/' }], output: [{ url: '/api/a' }] },
  ],
  create: (options, stage) => passAffixes(options, stage, (text, length) => text.slice(0, length)),
});
