import { expect } from 'vitest';
import { winnow } from './command.js';

/** What these stages make of some events, in a run that must be clean. */
export async function through(stages, stdin, options = {}) {
  const result = await winnow(`json | ${stages} | print`, { stdin, ...options });
  expect(result.code, result.stderr).toBe(0);
  return result.events;
}

/** The field `out` that these stages set on `{v}`, for each of some values. */
export async function outputsFor(stages, values) {
  const events = await through(
    stages,
    values.map((v) => ({ v })),
  );
  return events.map((event) => event.out);
}

/** The values that a filter passes when each comes as `{v}`. */
export async function passing(filter, values, options) {
  const events = values.map((v) => ({ v }));
  return (await through(filter, events, options)).map((event) => event.v);
}

/** The message with which a workflow is refused at start-up. */
export async function refusal(workflow, files) {
  const { code, stdout, stderr } = await winnow(workflow, { files });
  expect([code, stdout]).toEqual([2, '']);
  return stderr;
}
