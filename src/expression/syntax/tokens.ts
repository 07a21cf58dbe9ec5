import { parseJson } from '../../event/json.js';
import type { Value } from '../../event/value.js';
import { ExpressionSyntaxError, unexpected } from './error.js';

export interface Token {
  /** 'name', 'quoted' (a name too), 'literal', 'number', 'end', or the symbol itself. */
  readonly kind: string;
  readonly text: string;
  readonly offset: number;
  /** What a name or literal stands for. */
  readonly value?: Value;
}

const TOKEN =
  /[ \t\r\n]+|[A-Za-z_]\w*|-?\d+|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`|\[[?\]]|&&|\|\||[<>=!]=|[.*,:{}[\]()@&|<>!]/sy;

/** The text between the quotes, where a backslash escapes only the quote itself. */
function inside(quoted: string): string {
  return quoted.slice(1, -1).replace(/\\./gs, (pair) => (pair[1] === quoted[0] ? pair[1] : pair));
}

function readJson(json: string, text: string, offset: number): Value {
  try {
    return parseJson(json);
  } catch {
    const hint = /^\s*["[{]/.test(json) ? undefined : `text goes in single quotes: '${json}'`;
    throw new ExpressionSyntaxError(`${text} is not valid JSON`, offset, hint);
  }
}

function tokenOf(text: string, offset: number): Token {
  if (text[0] === '"') return { kind: 'quoted', text, offset, value: readJson(text, text, offset) };
  if (text[0] === '`') return { kind: 'literal', text, offset, value: readJson(inside(text), text, offset) };
  if (text[0] === "'") return { kind: 'literal', text, offset, value: inside(text) };
  if (/^[A-Za-z_]/.test(text)) return { kind: 'name', text, offset, value: text };
  return { kind: /^[-\d]/.test(text) ? 'number' : text, text, offset };
}

/** The tokens of an expression. The last is of kind 'end'. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; ) {
    TOKEN.lastIndex = offset;
    const piece = TOKEN.exec(text)?.[0];
    if (piece === undefined) {
      const [character] = text.slice(offset);
      if ('"\'`'.includes(character)) throw new ExpressionSyntaxError(`this ${character} is never closed`, offset);
      throw unexpected(text, offset, character);
    }
    if (piece[0] > ' ') tokens.push(tokenOf(piece, offset));
    offset += piece.length;
  }
  tokens.push({ kind: 'end', text: '', offset: text.length });
  return tokens;
}
