import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Event } from '../../src/event/event.js';
import { ExpressionSyntaxError } from '../../src/expression/index.js';
import { hasSharedData, sharedData } from '../support/shared-data.js';
import { compile, errorOf } from './compile.js';

const MESSAGES = {
  'invalid-type': /^\w+\(\) needs /,
  'invalid-arity': /^\w+\(\) takes /,
  'invalid-value': /step cannot be 0/,
  'unknown-function': /^unknown function/,
};

function readCases() {
  return readdirSync(sharedData('jmespath'))
    .filter((file) => file.endsWith('.json'))
    .flatMap((file) => JSON.parse(readFileSync(sharedData(`jmespath/${file}`), 'utf8')))
    .flatMap(({ given, cases }) => cases.map((one) => ({ given, ...one })));
}

describe.skipIf(!hasSharedData)('the JMESPath compliance suite', () => {
  const cases = hasSharedData ? readCases() : [];

  test('is whole', () => expect(cases).toHaveLength(892));

  test.each(cases)('$expression', ({ given, expression, result, error }) => {
    const compiled = () => compile(expression, { standard: true });
    if (error === 'syntax') {
      expect(errorOf(compiled)).toBeInstanceOf(ExpressionSyntaxError);
      return;
    }
    for (const event of [Event.of(given), Event.fromText(JSON.stringify(given))]) {
      for (const run of [() => compiled().evaluate(event), () => compiled().project(event).value]) {
        if (error) expect(errorOf(run).message).toMatch(MESSAGES[error]);
        else expect(run()).toEqual(result);
      }
    }
  });
});
