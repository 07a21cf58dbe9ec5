import { catalogue } from '../../src/catalogue.generated.js';

/** Every built-in example, with its processor's name and family. */
export const examples = (
  await Promise.all(
    catalogue.map(async ({ names, family, load }) =>
      (await load()).default.examples.map((example) => ({ ...example, name: names[0], family })),
    ),
  )
).flat();

/** What JavaScript says when our own code trips, and a stack trace. */
export const INTERNAL_ERROR =
  /TypeError|RangeError|Cannot (read|set|convert|mix|destructure|use 'in')|is not (a function|iterable|defined)|Maximum call stack|Invalid (array|string|typed array|time|count|code point|regular expression)|Array buffer allocation|\[object \w+\]|must be (of type|an instance)|is out of range\. It|argument must be|cannot be converted|Do not know how|^\s+at .*:\d+:\d+\)?$/m;

/** As JSON text. */
export const ODD_VALUES = [
  ...'null true 0 -0 -1.50 1e999 -1e999 1e-999 1e18 123456789012345678901234567890 -9007199254740993'.split(' '),
  ...'"" "\\ud800" "\\u0000é😀" "__proto__" "constructor" [] [null,[{}],1e999,"a",18446744073709551616] {}'.split(' '),
  '{"__proto__":{"a":1},"constructor":2,"toString":3,"2":4,"1":5,"":6}',
];
