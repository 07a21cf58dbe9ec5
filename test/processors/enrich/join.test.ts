import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';
import { testOutputs, testRefusals } from '../../support/tables.js';

const TEAMS = '{\r\n\t"ana": {"team": "Zoë’s  café"}\r\n}\r\n';
const files = {
  'object.json': '{"null": {"a": 1}, "7": 5, "__proto__": {"2": 1.10, "1": 12345678901234567890, "id": null}}',
  'array.json': JSON.stringify([
    { user: { id: 1 }, a: 1 },
    { 'user.id': 2, user: { id: 3 }, a: 2 },
    { user: { id: 1 }, b: 3 },
    { name: 'abc', a: 4 },
    'stray',
  ]),
  'lines.json': '{"a":1}\n{"a":2}\n',
  'scalar.json': '1',
  'empty.json': '',
};

testOutputs(
  [
    [
      'a null key never matches',
      'join -k id -f object.json --inner',
      [{}, { id: 'null' }, { id: 'constructor' }],
      [{ id: 'null', a: 1 }],
    ],
    ['an entry need not be an object', 'join -k id -f object.json --inner', [{ id: 7 }], [{ id: 7 }]],
    ['nor need the event', 'join -k @ -f object.json --inner', ['null', 'other'], ['null']],
    [
      'order and digits survive',
      'join -k id -f object.json',
      [{ id: '__proto__' }],
      '{"id":null,"2":1.10,"1":12345678901234567890}',
    ],
    [
      'the last entry wins, whole',
      'join -k user.id -f array.json -s _',
      [{ user: { id: '1' } }],
      [{ user: { id: '1' }, user_: { id: 1 }, b_: 3 }],
    ],
    [
      'a literal field comes first',
      'join -k user.id -f array.json --inner | select a',
      [{ user: { id: 2 } }, { user: { id: 3 } }],
      [2],
    ],
    ['entries that fail are skipped', 'join -k length(name) -f array.json | select a', [{ name: 'xyz' }], [4]],
  ],
  { files },
);

testRefusals(
  [
    ['join -k a -f lines.json', 'lines.json is not valid JSON'],
    ['join -k a -f empty.json', 'empty.json is not valid JSON'],
    ['join -k a -f scalar.json', 'must hold a JSON array or object'],
    ['join -k a -f absent.json', 'absent.json'],
    ['join -k a -f object.json --left --inner', 'not both'],
  ],
  { files },
);

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEAMS}`), /^$/],
  ['UTF-16', Buffer.from(`\ufeff${TEAMS}`, 'utf16le'), /^$/],
  ['Windows-1252', Buffer.from(TEAMS.replace('’', '\x92'), 'latin1'), /^.*my teams.json is not UTF-8.*\n$/],
])('a file in %s is read, with a warning if that is a guess', async (_name, bytes, warning) => {
  const { events, stderr } = await winnow(['-j', '2', 'json | join -k @.u -f "my teams.json" | select team'], {
    stdin: Array(200).fill({ u: 'ana' }),
    files: { 'my teams.json': bytes },
    env: { WINNOW_CHUNK_BYTES: '100', WINNOW_SCHEDULE: 'static' },
  });
  expect(events).toEqual(Array(200).fill('Zoë’s  café'));
  expect(stderr).toMatch(warning);
});
