import { ExpressionSyntaxError, unexpected } from './error.js';
import type { Token } from './tokens.js';

const OPERANDS = ['name', 'quoted', 'literal', 'number', '@', '*'];
const ENDS_OPERAND = new Set([...OPERANDS, ')', ']', '}', '[]']);
const STARTS_OPERAND = new Set([...OPERANDS, '(', '{', '!', '&']);
const STANDS_ANYWHERE = new Set(['[', '[?', '[]']);
const FOLLOWS_DOT = new Set(['name', 'quoted', '*', '[', '{']);
const FOLLOWS_SLICE_COLON = new Set(['number', ':', ']']);
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '[?': ']', '{': '}' };

function mayFollow(tokens: readonly Token[], at: number, inBrackets: boolean): boolean {
  const { kind } = tokens[at];
  const previous = tokens[at - 1]?.kind;
  if (previous === '.') return FOLLOWS_DOT.has(kind);
  if (previous === ':' && inBrackets) return FOLLOWS_SLICE_COLON.has(kind);
  if (previous === '[' && kind === ':') return true;
  if (previous === 'name' && kind === '(') return true;
  if (previous === '(' && kind === ')') return tokens[at - 2]?.kind === 'name';
  return STANDS_ANYWHERE.has(kind) || STARTS_OPERAND.has(kind) !== ENDS_OPERAND.has(previous);
}

/** Rejects what the package's parser would let through, such as `[a b]`, `(a b)`, `a.` and `[:::]`. */
export function checkOrder(text: string, tokens: readonly Token[]): void {
  const open: { token: Token; colons: number }[] = [];
  tokens.forEach((token, at) => {
    const group = open.at(-1);
    const inBrackets = group?.token.kind === '[';
    if (token.kind === 'end' && group) {
      throw new ExpressionSyntaxError(`this ${group.token.text} is never closed`, group.token.offset);
    }
    const thirdColon = inBrackets && token.kind === ':' && ++group.colons > 2;
    if (thirdColon || !mayFollow(tokens, at, inBrackets)) throw unexpected(text, token.offset, token.text);
    if (token.kind in CLOSERS) open.push({ token, colons: 0 });
    else if (group && token.kind === CLOSERS[group.token.kind]) open.pop();
    else if (')]}'.includes(token.kind)) throw unexpected(text, token.offset, token.text);
  });
}
