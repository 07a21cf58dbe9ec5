import {
  choice,
  defineProcessor,
  Event,
  expression,
  field,
  type Path,
  type Pattern,
  pattern,
  toggle,
  UsageError,
} from 'winnow-events';
import { labelled } from '../shared/labelling.js';
import { operand } from '../shared/operands.js';
import { parseCombined } from './parsing/combined.js';
import { type Fields, type Parser, spelledNumber } from './parsing/fields.js';
import { parseGraphite } from './parsing/graphite.js';
import { parseLogfmt } from './parsing/logfmt.js';
import { parseSyslog } from './parsing/syslog.js';

const FORMATS = { logfmt: parseLogfmt, graphite: parseGraphite, syslog: parseSyslog, combined: parseCombined };

/** Beyond this many fields, building the object anew is cheaper than splicing each in. */
const MOST_SPLICES = 8;

function patternParser(regex: Pattern): Parser {
  const named = regex.groupNames.flatMap((name, group) => (name === undefined ? [] : [{ name, group }]));
  if (named.length === 0) throw new UsageError(`\`${regex.source}\` has no named group`, 'write (?P<name>...)');
  return (text) => {
    const groups = regex.find(text)?.groups;
    if (groups === undefined) return undefined;
    const fields: Fields = [];
    for (const { name, group } of named) if (groups[group] !== undefined) fields.push([name, groups[group]]);
    return fields;
  };
}

function withNumbers(parser: Parser): Parser {
  return (text) =>
    parser(text)?.map(([name, value]) => [name, typeof value === 'string' ? (spelledNumber(value) ?? value) : value]);
}

export default defineProcessor({
  names: ['parse'],
  summary: 'turn text into fields, by a pattern or a known log format',
  details: [
    'The fields are added to an object, and replace an event that is just text. An event that does not match is dropped.',
    'A group that took no part sets nothing.',
    '`graphite` gives metric, value, time and any tags.',
    '`syslog` gives facility, severity, time, host, app, pid and message, and for RFC 5424 also msgid and data;',
    'a time without a year stays as written.',
    '`combined` gives ip, ident, user, time, method, path, protocol, status, bytes, referrer and user_agent,',
    'with a malformed request in `request` and the rest of the line in `extra`.',
  ].join(' '),
  kind: 'stateless',
  filter: true,
  args: { path: expression({ words: 'rest', default: '@' }) },
  flags: {
    pattern: pattern({
      short: 'p',
      repeatable: true,
      help: 'its named groups are the fields; the first to match counts',
    }),
    format: choice(['logfmt', 'graphite', 'syslog', 'combined'], { help: 'a known format, tried after any patterns' }),
    types: toggle({ help: 'a group or logfmt value that is spelt as a JSON number becomes one' }),
    label: field({ short: 'l', help: 'put the fields in an object under this name' }),
  },
  examples: [
    {
      run: "line | parse -p '^(?P<method>[A-Z]+) (?P<path>\\S+)'",
      input: 'GET /a\nnot a request\n',
      output: [{ method: 'GET', path: '/a' }],
    },
    {
      run: 'parse text --format logfmt --types',
      input: [{ text: 'user=ana ms=12' }],
      output: [{ text: 'user=ana ms=12', user: 'ana', ms: 12 }],
    },
  ],
  create({ path, pattern: patterns, format, types, label }, stage) {
    const typed = (parser: Parser): Parser => (types ? withNumbers(parser) : parser);
    const parsers = patterns.map((regex) => typed(patternParser(regex)));
    if (format !== undefined) parsers.push(format === 'logfmt' ? typed(parseLogfmt) : FORMATS[format]);
    if (parsers.length === 0) throw new UsageError('there is nothing to parse by', 'give -p PATTERN or --format NAME');
    const textOf = operand(path, stage, (value) => (typeof value === 'string' ? value : undefined));
    const names = patterns.flatMap(({ groupNames }) => groupNames.filter((name) => name !== undefined));
    const groups = new Map(names.map((name) => [name, stage.path(name)]));
    const merged = (event: Event, fields: Fields): Event => {
      if (label !== undefined) return labelled(event, label, Event.fromFields(fields));
      if (!event.isObject) return Event.fromFields(fields);
      if (fields.length > MOST_SPLICES || !fields.every(([name]) => groups.has(name)))
        return Event.fromFields([...event.fields(), ...fields]);
      return fields.reduce((result, [name, value]) => result.with(groups.get(name) as Path, value), event);
    };
    return {
      process(event, emit) {
        const text = textOf(event);
        if (text === undefined) return;
        for (const parser of parsers) {
          const fields = parser(text);
          if (fields !== undefined) return emit(merged(event, fields));
        }
      },
    };
  },
});
