import { UsageError } from '../event/errors.js';

/** A workflow's text, and where it came from. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

/** A stretch of a workflow's text. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** A span as people count it, with what it takes to draw a caret. Plain data. */
export interface Place {
  readonly source: string;
  readonly line: number;
  readonly column: number;
  readonly length: number;
  readonly lineText: string;
}

/** What stands between `://` and `@`. After a colon it may have a slash, as a password typed in as it is can. */
const LOGIN = /(?<=:\/\/)[^\s/:]*(?::(?!\d+\/)\S*)?(?=@)/g;
const SECRET_IN_VARIABLE = /^(?:[^:]*:)?\$[{<]\w+[}>]$/;

/** The text with the user and password of each URL starred out. Its length stays, so that carets still line up. */
export const withoutLogins = (text: string): string =>
  text.replace(LOGIN, (login) => (SECRET_IN_VARIABLE.test(login) ? login : '*'.repeat(login.length)));

export function placeOf({ source: { name, text }, start, end }: Span): Place {
  const before = text.slice(0, start).split('\n');
  const column = before[before.length - 1].length;
  const lineEnd = text.indexOf('\n', start);
  const lineText = withoutLogins(text.slice(start - column, lineEnd < 0 ? undefined : lineEnd));
  const length = Math.max(1, Math.min(end - start, lineText.length - column));
  return { source: name, line: before.length, column: column + 1, length, lineText };
}

/** A mistake at one place in a workflow. */
export class WorkflowError extends UsageError {
  readonly place: Place;

  constructor(message: string, where: Span | Place, hint?: string) {
    super(message, hint);
    this.place = 'line' in where ? where : placeOf(where);
  }
}
