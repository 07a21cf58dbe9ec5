// Generators of JSON as text, since the traps lie in its spelling.
import fc from 'fast-check';

const LONG_NAME = 'a_name_that_is_longer_than_any_guess_'.repeat(2);
export const NAMES = ['a', 'b', 'ab', '', '__proto__', 'constructor', '2', '10', 'é', 'q"', LONG_NAME];

const name = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('"a"', '"b"') },
  { weight: 4, arbitrary: fc.constantFrom(...NAMES.map((text) => JSON.stringify(text))) },
  { weight: 1, arbitrary: fc.constantFrom('"\\u0061"', '"\\u0032"', '"\\u00e9"') },
);

const scalar = fc.oneof(
  fc.constantFrom('null', 'true', 'false', '0', '-1', '1.10', '1e3', '-2.5E-2', '0.1', '123456789012345'),
  fc.constantFrom('9007199254740993', '-18446744073709551615', '1.2345678901234567890', '1e999'),
  fc.constantFrom('"}{"', '"\\\\"', '"\\/\\u00e9"', '"\\ud83d"', '"\\ud83d\\ude80"', '"],[:"', '"\\"\\n"'),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => JSON.stringify(value)),
  fc.string({ unit: 'binary', maxLength: 20 }).map((text) => JSON.stringify(text)),
  fc.string({ maxLength: 70, size: 'max' }).map((text) => JSON.stringify(text)),
);

function jsonText(spaces = ['']) {
  const padded = (part) =>
    fc.tuple(fc.constantFrom(...spaces), part, fc.constantFrom(...spaces)).map((parts) => parts.join(''));
  return fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, scalar, tie('object'), tie('object'), tie('array')),
    array: fc.array(padded(tie('value')), { maxLength: 3 }).map((items) => `[${items}]`),
    object: fc
      .array(fc.tuple(padded(name), padded(tie('value'))), { maxLength: 4 })
      .map((members) => `{${members.map((member) => member.join(':'))}}`),
  }));
}

export const compact = jsonText();
export const oneLine = jsonText(['', '', '', ' ', '\t ']);
export const anyLayout = jsonText(['', '', ' ', '\n', '\r\n  ']);

/** The text with one character dropped, added or replaced, or with its end cut off. */
export const damaged = (text) =>
  fc
    .tuple(text, fc.nat(), fc.constantFrom(0, 1, 1, 1e6), fc.constantFrom('', '', ...'{}[]",:\\-+.e01ux \0\x1f'))
    .map(([whole, place, dropped, added]) => {
      const characters = [...whole];
      characters.splice(place % characters.length, dropped, added);
      return characters.join('');
    });
