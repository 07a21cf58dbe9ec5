// Table-driven tests of one stage between `json` and `print`.
import { expect, test } from 'vitest';
import { winnow } from './command.js';

/** Each row is what it shows, the stages, the input and the output. Text is compared exactly, events by value. */
export function testOutputs(rows, options = {}) {
  test.each(rows)('%s: %s', async (_shows, stages, stdin, expected) => {
    const { code, stderr, stdout, events } = await winnow(`json | ${stages} | print`, { stdin, ...options });
    expect(code, stderr).toBe(0);
    expect(typeof expected === 'string' ? stdout.trimEnd() : events).toEqual(expected);
  });
}

/** Each row is a stage, and a part of the message that it is refused with. */
export function testRefusals(rows, options = {}) {
  test.each(rows)('`%s` is refused', async (stage, message) => {
    const { code, stderr } = await winnow(`json | ${stage}`, options);
    expect(stderr).toContain(message);
    expect(code).toBe(2);
  });
}
