import type { JsonObject, Value } from '../../event/value.js';

/** What a function receives for each type of parameter. */
interface Received {
  any: Value;
  null: null;
  boolean: boolean;
  number: number | bigint;
  string: string;
  array: readonly Value[];
  object: JsonObject;
  'number[]': readonly (number | bigint)[];
  'string[]': readonly string[];
  /** An argument written `&expression`. */
  expression: (item: Value) => Value;
}

export type ParameterType = keyof Received;

/** A type, or a choice of types. */
export type Parameter = ParameterType | readonly ParameterType[];

export type Argument<P extends Parameter = Parameter> = Received[P extends readonly ParameterType[] ? P[number] : P];

type Arguments<List extends readonly Parameter[]> = { -readonly [I in keyof List]: Argument<List[I]> };

/** A function that expressions can call. Make one with `defineFunction`. */
export interface ExpressionFunction {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** Further parameters, which a caller may leave out. */
  readonly optional?: readonly Parameter[];
  /** The type of any number of last arguments. */
  readonly rest?: Parameter;
  /** A null that its parameter does not accept makes the result null. With `strict` it is an error. */
  readonly strict?: boolean;
  /** Runs at start-up, and throws to refuse the workflow. An argument that is not a literal is undefined. */
  check?(...literals: (Value | undefined)[]): void;
  /** Receives only arguments of the declared types, and must not change them. */
  call(...args: Argument[]): Value;
}

interface Definition<P extends readonly Parameter[], O extends readonly Parameter[], R extends Parameter>
  extends Omit<ExpressionFunction, 'call'> {
  readonly parameters: P;
  readonly optional?: O;
  readonly rest?: R;
  readonly call: (...args: [...Arguments<P>, ...Partial<Arguments<O>>, ...Argument<R>[]]) => Value;
}

/**
 * Declares a function, typing the arguments of `call` from its parameters.
 *
 * @example
 * defineFunction({ name: 'domain', parameters: ['string'], call: (email) => email.split('@')[1] ?? null });
 */
export function defineFunction<
  const P extends readonly Parameter[],
  const O extends readonly Parameter[] = [],
  const R extends Parameter = never,
>(definition: Definition<P, O, R>): ExpressionFunction {
  return definition as unknown as ExpressionFunction;
}
