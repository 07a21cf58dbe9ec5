import { type Cell, messageOf, UsageError } from 'winnow-events';

/** Runs the code on a value. It gives what is to be passed on, or `DROPPED`. */
export type Script = (value: unknown) => unknown;

export const DROPPED: unique symbol = Symbol('dropped');

interface Scope {
  emit(value: unknown, port?: string): void;
  readonly state: Cell<unknown> | undefined;
}

export function compileScript(code: string, { emit, state }: Scope): Script {
  // Strict mode stops a forgotten `let` from making a global, which would carry over from one event to the next.
  const body = `'use strict';\n${code}\n`;
  try {
    // Checked alone first, so that a stray brace is an error and cannot close the wrapper below.
    new Function(body);
  } catch (error) {
    throw new UsageError(`the code is not valid JavaScript: ${messageOf(error)}`, 'put all of it inside quotes');
  }
  const link = new Function(
    'emit',
    '$cell',
    '$dropped',
    `let e${state ? ', state' : ''};
    const $run = function () { ${body} };
    return (value) => {
      e = value;
      ${state ? 'state = $cell.value;' : ''}
      let result;
      try { result = $run(); } finally { ${state ? '$cell.value = state;' : ''} }
      if (result === false) return $dropped;
      return typeof result === 'object' && result !== null ? result : e;
    };`,
  );
  return link(emit, state, DROPPED);
}
