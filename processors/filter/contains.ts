import { defineProcessor, sortedJson } from 'winnow-events';
import { needleArgs, needleFlags, needlesOf, passMatches } from './needles.js';

/** Beyond this many needles, an automaton beats a RegExp. */
const MANY_NEEDLES = 200;
/** V8 refuses a RegExp with a very long literal. */
const LONG_NEEDLE = 1000;
/** Anything that JSON may write as an escape. */
const ESCAPED = /[^ !#-[\]-\ud7ff\ue000-\uffff]/;

async function searcher(needles: string[]): Promise<(text: string) => boolean> {
  const [first] = needles;
  if (needles.includes('')) return () => true;
  if (needles.length === 1) return (text) => text.includes(first);
  if (needles.length > MANY_NEEDLES || needles.some((needle) => needle.length > LONG_NEEDLE)) {
    const { AhoCorasick } = await import('@monyone/aho-corasick/fast');
    const automaton = new AhoCorasick(needles);
    return (text) => automaton.hasKeywordInText(text);
  }
  const any = new RegExp(needles.map((needle) => needle.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|'));
  return (text) => any.test(text);
}

export default defineProcessor({
  names: ['contains'],
  summary: 'pass the events whose value contains one of some texts',
  details: 'A value is searched as JSON text, and a string also as itself. `contains @` searches the whole event.',
  kind: 'stateless',
  filter: true,
  args: needleArgs,
  flags: needleFlags,
  examples: [
    {
      run: 'contains message -m timeout -m refused',
      input: [{ message: 'connection refused' }, { message: 'ok' }],
      output: [{ message: 'connection refused' }],
    },
  ],
  async create(options, stage) {
    const needles = needlesOf(options, stage);
    const found = await searcher(needles);
    const seeksQuote = needles.some((needle) => needle.includes('"'));
    return passMatches(options, stage, (value) => {
      if (typeof value !== 'string') return found(sortedJson(value));
      return found(value) || ((seeksQuote || ESCAPED.test(value)) && found(JSON.stringify(value)));
    });
  },
});
