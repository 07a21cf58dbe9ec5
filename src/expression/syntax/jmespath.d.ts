// The package ships no types, and only its parser is used.
declare module 'jmespath' {
  export interface Parsed {
    readonly type: string;
    readonly name: string;
    readonly value: unknown;
    readonly children: readonly Parsed[];
  }

  const jmespath: { compile(text: string): Parsed };
  export default jmespath;
}
