import type { Value } from '../event/value.js';

/** JavaScript source. Users' text enters it only as a JSON string or through a slot. */
export type Code = string;

let programs = 0;

/** JavaScript under construction: some functions, and the outside values that they use. */
export class Program {
  private readonly slots = new Map<unknown, Code>();
  private readonly functions: Code[] = [];
  private variables: Code[] = [];

  /** The name by which the code reaches an outside value. */
  slot(value: unknown): Code {
    if (!this.slots.has(value)) this.slots.set(value, `slot${this.slots.size}`);
    return this.slots.get(value) as Code;
  }

  constant(value: Value): Code {
    const inline = value === null || (typeof value !== 'object' && typeof value !== 'bigint');
    return inline ? `(${JSON.stringify(value)})` : this.slot(value);
  }

  /** A call of an outside function. */
  call(outside: (...args: never[]) => unknown, ...args: Code[]): Code {
    return `${this.slot(outside)}(${args.join(', ')})`;
  }

  /** Evaluates each of `values` once, in order, and gives what `use` makes of the variables that hold them. */
  bind(values: readonly Code[], use: (...variables: Code[]) => Code): Code {
    const names = values.map((_, i) => `v${this.variables.length + i}`);
    this.variables.push(...names);
    return `(${values.map((value, i) => `${names[i]} = ${value}, `).join('')}${use(...names)})`;
  }

  /** Adds a function and returns its name. None is nested in another, so running one allocates no closure. */
  define(parameter: Code, statements: () => Code): Code {
    const outer = this.variables;
    this.variables = [];
    const body = statements();
    const name = `function${this.functions.length}`;
    const declarations = this.variables.length > 0 ? `let ${this.variables.join(', ')}; ` : '';
    this.functions.push(`function ${name}(${parameter}) { ${declarations}${body} }`);
    this.variables = outer;
    return name;
  }

  /** Compiles the program and returns the value of `result`. */
  link<T>(result: Code): T {
    const slots = `const [${[...this.slots.values()].join(', ')}] = slots;`;
    // The serial number stops V8 from sharing type feedback between programs that differ only in their slots.
    const source = [`'use strict'; // ${programs++}`, slots, ...this.functions, `return ${result};`].join('\n');
    return new Function('slots', source)([...this.slots.keys()]);
  }
}
