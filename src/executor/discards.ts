// The warning for a stage that discarded all its input because a value was missing or of the wrong type.

import type { StageStats } from '../engine/stats.js';
import type { TypeName } from '../event/value.js';
import { grouped } from '../text/quantities.js';
import { type Graph, labelOf, type StageNode } from '../workflow/graph.js';

const TYPE_WORDS: Readonly<Record<TypeName, string>> = {
  null: 'missing',
  string: 'text',
  number: 'a number',
  boolean: 'a boolean',
  array: 'an array',
  object: 'an object',
};

function adviceFor({ stages }: Graph, { text }: StageNode, stats: StageStats): string | undefined {
  const { ignoredFor: name, ignoredTypes } = stats;
  const sources = stages.filter(({ kind }) => kind === 'source').map(({ words }) => words.join(' '));
  const reads = (pattern: RegExp): boolean => sources.some((source) => pattern.test(source));
  if (ignoredTypes.includes('string'))
    return reads(/^csv\b/) ? 'try `csv --types`' : `try \`to_number(${name})\` if it holds numbers`;
  if (text.replace(/[\s"']/g, '').endsWith(`==${name}`)) return `if that is text, write \\"${name}\\"`;
  if (reads(/^read (?!.*--format).*\.(log|txt)\b/)) return 'for a log of JSON, give `read` the flag `--format json`';
  if (reads(/^json$/) && stats.in === 1) return 'if the input is one array, try `json --records @`';
  return undefined;
}

export function discardWarnings(graph: Graph, stats: readonly StageStats[]): string[] {
  return graph.stages.flatMap((stage) => {
    const { ignored, in: received, ignoredFor, ignoredTypes } = stats[stage.id];
    if (ignored === 0 || ignored < received) return [];
    const types = ignoredTypes.toSorted().map((type) => TYPE_WORDS[type]);
    const events = received === 1 ? 'the only event' : `all ${grouped(received)} events`;
    const advice = adviceFor(graph, stage, stats[stage.id]);
    return [
      `${labelOf(stage)}: \`${ignoredFor}\` was ${types.join(' or ')} in ${events}${advice ? `; ${advice}` : ''}`,
    ];
  });
}
