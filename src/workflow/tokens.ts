import { type Environment, referenceLength } from './environment.js';
import { type Source, type Span, WorkflowError } from './place.js';

export interface Word extends Span {
  readonly type: 'word';
  readonly text: string;
  /** Typed without quotes or variables. Only such a word can be a junction or a port. */
  readonly bare: boolean;
}

export type Token = Word | (Span & { readonly type: 'pipe' | 'newline' | 'semicolon' });

const SEPARATORS: Readonly<Record<string, 'pipe' | 'newline' | 'semicolon'>> = {
  '|': 'pipe',
  '\n': 'newline',
  ';': 'semicolon',
};
const CONTINUATION = /\\[^\S\n]*\n/y;

export function tokenize(source: Source, environment: Environment): Token[] {
  return new Tokenizer(source, environment).run();
}

class Tokenizer {
  private readonly tokens: Token[] = [];
  private readonly text: string;
  private at = 0;

  constructor(
    private readonly source: Source,
    private readonly environment: Environment,
  ) {
    this.text = source.text;
  }

  run(): Token[] {
    const { text } = this;
    while (this.at < text.length) {
      const next = text[this.at];
      if (next in SEPARATORS) this.tokens.push({ type: SEPARATORS[next], ...this.span(this.at, ++this.at) });
      else if (/\s/.test(next)) this.at++;
      else if (this.continuesAt(this.at)) this.at = CONTINUATION.lastIndex;
      else if (next === '#' || this.atSlashComment()) this.at = this.endOfLine(this.at);
      else if (!((next === '"' || next === "'") && this.quotedWord())) this.plainWords();
    }
    return this.tokens;
  }

  /** Reads a word that is wholly in quotes. False if more follows the closing one, as in `"user-agent".name`. */
  private quotedWord(): boolean {
    const { text, at: start } = this;
    const quote = text[start];
    const pieces: (string | Span)[] = [];
    let at = start + 1;
    while (text[at] !== quote) {
      if (at >= text.length) throw new WorkflowError('this quote is never closed', this.span(start, start + 1));
      const length = referenceLength(text, at);
      if (length === 0 && quote === '"' && this.escapesQuoteAt(at)) at++;
      pieces.push(length > 0 ? this.span(at, at + length) : text[at]);
      at += length || 1;
    }
    if (!this.wordEndsAt(at + 1)) return false;
    this.at = at + 1;
    const filled = pieces.map((piece) => (typeof piece === 'string' ? piece : this.environment.valueAt(piece)));
    this.tokens.push({ type: 'word', text: filled.join(''), bare: false, ...this.span(start, this.at) });
    return true;
  }

  /** Reads one unquoted word, which the values of variables may split into several, or none. */
  private plainWords(): void {
    const { text, at: start } = this;
    const words = [''];
    let bare = true;
    while (!this.wordEndsAt(this.at)) {
      const length = referenceLength(text, this.at);
      const end = this.at + (length || 1);
      const [first, ...others] =
        length === 0 ? [text[this.at]] : this.environment.valueAt(this.span(this.at, end)).split(/\s+/);
      words[words.length - 1] += first;
      words.push(...others);
      bare &&= length === 0;
      this.at = end;
    }
    for (const word of words) {
      if (word !== '') this.tokens.push({ type: 'word', text: word, bare, ...this.span(start, this.at) });
    }
  }

  private escapesQuoteAt(at: number): boolean {
    return this.text.startsWith('\\"', at) && this.text.slice(at + 2, this.endOfLine(at)).includes('"');
  }

  private wordEndsAt(at: number): boolean {
    return at >= this.text.length || /[\s|;]/.test(this.text[at]) || this.continuesAt(at);
  }

  private continuesAt(at: number): boolean {
    CONTINUATION.lastIndex = at;
    return CONTINUATION.test(this.text);
  }

  private atSlashComment(): boolean {
    const { text, at } = this;
    return text.startsWith('//', at) && text.slice(text.lastIndexOf('\n', at) + 1, at).trim() === '';
  }

  private endOfLine(from: number): number {
    const newline = this.text.indexOf('\n', from);
    return newline < 0 ? this.text.length : newline;
  }

  private span(start: number, end: number): Span {
    return { source: this.source, start, end };
  }
}
