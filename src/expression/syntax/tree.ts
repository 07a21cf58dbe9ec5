import type { Value } from '../../event/value.js';

export type Comparator = '==' | '!=' | '<' | '<=' | '>' | '>=';

/** One step from a current value to a result. `chain` feeds one step's result to the next. */
export type Node =
  | { readonly kind: 'current' | 'flatten' | 'values' }
  | { readonly kind: 'literal'; readonly value: Value }
  /** `quotedOperand`: written in double quotes straight after `==` or `!=`. */
  | { readonly kind: 'field'; readonly name: string; readonly quoted: boolean; readonly quotedOperand: boolean }
  | { readonly kind: 'index'; readonly index: number }
  | { readonly kind: 'slice'; readonly start: number | null; readonly stop: number | null; readonly step: number }
  | { readonly kind: 'projection'; readonly each: Node; readonly filter?: Node }
  | { readonly kind: 'chain' | 'and' | 'or'; readonly left: Node; readonly right: Node }
  | { readonly kind: 'compare'; readonly comparator: Comparator; readonly left: Node; readonly right: Node }
  | { readonly kind: 'not' | 'reference'; readonly operand: Node }
  | { readonly kind: 'list'; readonly items: readonly Node[] }
  | { readonly kind: 'hash'; readonly fields: ReadonlyMap<string, Node> }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Node[]; readonly offset: number };

export type NodeOf<Kind extends Node['kind']> = Node & { readonly kind: Kind };

/** The names of a plain chain of fields, none for `@`. Undefined for any other expression. */
export function namesIn(node: Node): readonly string[] | undefined {
  if (node.kind === 'current') return [];
  if (node.kind === 'field') return [node.name];
  if (node.kind !== 'chain') return undefined;
  const right = namesIn(node.right);
  return right && namesIn(node.left)?.concat(right);
}
