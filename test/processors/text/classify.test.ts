import { expect, test } from 'vitest';
import { parseRule } from '../../../processors/text/classify-rule.js';

test.each([
  ['x>=5->a', [5, '5', '1e2', 'inf'], [4, ' 5', '', 'nan', true, [5], null]],
  ['!= 5 -> a', [4, '+7'], [5, 'x', 'NaN', false, null]],
  ['> -1->a', [0], [-1]],
  ["== '5' -> a", ['5'], [5, '5.0']],
  ['== "" -> a', [''], [null, '""']],
  ['!= dev box -> a', ['dev'], ['dev box', 1, null]],
  ['== true -> a', ['true'], [true]],
  ['> ｚ -> a', ['🚀'], ['z']],
  ["op == '>=' -> a", ['>='], ['>', "'"]],
  ['s<"b->c"->a', ['b'], ['b->d']],
  ["== ' -> a", ["'"], ['']],
  ["== 'it's' -> a", ["it's"], ['it']],
  ['== \'x" -> a', ['\'x"'], ['x']],
  ['a<b >= 1 -> a', [1], [0]],
])('%s', (text, matching, others) => {
  const rule = parseRule(text);
  expect(rule.label).toBe('a');
  expect([...matching, ...others].filter((value) => rule.matches(value))).toEqual(matching);
});

test.each([
  ['> 1 -> "a" -> b ', '"a" -> b'],
  ["== 1 -> 'a' -> b", "'a' -> b"],
  ["== 'x' -> 'y' -> z", "'y' -> z"],
])('the label of %s is all that follows its arrow', (text, label) => {
  expect(parseRule(text).label).toBe(label);
});

test.each([
  ['> 1', 'no arrow'],
  ['x = 1 -> a > b', 'no operator'],
  ['> -> a', 'no value'],
  ["== 'a' -> ", 'no label'],
])('%s is refused', (text, message) => {
  expect(() => parseRule(text)).toThrow(message);
});
