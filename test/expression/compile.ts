import { Event } from '../../src/event/event.js';
import { PathSet } from '../../src/event/path.js';
import { compileExpression } from '../../src/expression/index.js';

export function compile(text, options = {}, context = {}) {
  return compileExpression(text, { paths: new PathSet(), now: () => 0, env: () => undefined, ...context }, options);
}

/** The result of an expression on an event given as compact JSON. */
export const evaluate = (text, json = '{}', options = {}) => compile(text, options).evaluate(Event.fromText(json));

/** The projected event's JSON. */
export const project = (text, json, options = {}) => compile(text, options).project(Event.fromText(json)).text();

export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}
