import fc from 'fast-check';
import { expect, test } from 'vitest';
import { catalogue } from '../../src/catalogue.generated.js';
import { commandOf, flagSpelling } from '../../src/cli/manual.js';
import { runs } from '../formats/support.js';
import { scratch, winnow } from '../support/command.js';
import { examples, INTERNAL_ERROR } from '../support/examples.js';

const ODD_WORDS = [
  ...'0 -1 1.5 1e999 NaN 4294967296 99999999999999999999 0s 1e30d 0.0001ms 99999GiB 100% = a= =b , a,,b . .. / %'.split(
    ' ',
  ),
  ...'__proto__ constructor @ * a[ a[::0] `1e999` `{` abs() a.b.c {a} { ( (?<a a{99999} \\ \\p{x} %Q é \ud800 \0'.split(
    ' ',
  ),
  ...`"" '' - -- --x $a > < else> err> | ; # \${A} --tag --retry --concurrency --time`.split(' '),
];

const flagsOf = new Map();
for (const { names, load } of catalogue) {
  const flags = Object.entries((await load()).default.flags ?? {});
  flagsOf.set(names[0], ['--tag', ...flags.map(([name, flag]) => /--\S+/.exec(flagSpelling(name, flag))[0])]);
}

const wordsOf = (example) => commandOf(example).args.at(-1).split(' ');
const word = fc.oneof(
  { arbitrary: fc.constantFrom(...ODD_WORDS), weight: 3 },
  { arbitrary: fc.constantFrom(...new Set(examples.flatMap(wordsOf))), weight: 1 },
);

/** An example with a few words changed, cut or added, or with its own flags given odd values. */
const mutated = fc.constantFrom(...examples).chain((example) => {
  const place = fc.nat(40);
  const edit = fc.oneof(
    fc.tuple(place, word).map(
      ([at, put]) =>
        (words) =>
          words.with(-1 - (at % words.length), put),
    ),
    fc.tuple(place, word).map(
      ([at, put]) =>
        (words) =>
          words.toSpliced(at % words.length, 0, put),
    ),
    fc.tuple(place, place, word).map(([at, cut, put]) => (words) => {
      const old = words[at % words.length];
      return words.with(at % words.length, old.slice(0, cut % 9) + put + old.slice((cut % 9) + 1));
    }),
    fc.tuple(fc.constantFrom(...flagsOf.get(example.name)), word).map((pair) => (words) => [...words, ...pair]),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 2 })
    .map((edits) => edits.reduce((words, apply) => apply(words), wordsOf(example)).join(' '));
});

test('a mutated workflow is accepted, or refused as bad usage in plain words', async () => {
  const cwd = scratch(Object.assign({}, ...examples.map(({ files }) => files)));
  const isJudged = async (workflow) => {
    const { code, stderr } = await winnow(['--check', '--', workflow], { cwd });
    // A script's own mistakes are reported in JavaScript's words.
    expect(stderr.replace(/not valid JavaScript: .*/, '')).not.toMatch(INTERNAL_ERROR);
    expect([0, 2], stderr).toContain(code);
  };
  await fc.assert(fc.asyncProperty(mutated, isJudged), { numRuns: runs(600) });
});
