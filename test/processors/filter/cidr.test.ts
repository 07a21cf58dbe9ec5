import { BlockList } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { winnow } from '../../support/command.js';

const passed = async (flags, stdin) => (await winnow(`json | cidr @ ${flags} | print`, { stdin })).events;

const PUBLIC = ['81.2.69.160', '172.32.0.1', '::ffff:81.2.69.160', '2001:218::1'];
const PRIVATE = [
  '10.0.0.1',
  '172.31.255.255',
  '127.0.0.1',
  '100.64.0.1',
  '::1',
  'fd00::1',
  'fe80::1%eth0',
  '::ffff:a00:1',
];
const NEITHER = [
  '0.0.0.0',
  '224.0.0.1',
  '203.0.113.9',
  '255.255.255.255',
  '2001:db8::1',
  '4000::1',
  '::',
  '::81.2.69.160',
];
const INVALID = ['010.1.1.1', '10.1', '123', '10.0.0.1x', '10.0.0.1/8', '', 167772161, null];
const ALL = [...PUBLIC, ...PRIVATE, ...NEITHER, ...INVALID];

test.each([
  ['--public', PUBLIC],
  ['--private', PRIVATE],
  ['--public --private -n', NEITHER],
  ['-m 10.9.9.9/8 -m ::1', ['10.0.0.1', '::1', '::ffff:a00:1']],
  ['-m ::ffff:81.2.69.0/120', ['81.2.69.160', '::ffff:81.2.69.160']],
  ['-m 0.0.0.0/0 -m ::/0 -n', []],
])('%s', async (flags, expected) => {
  expect(await passed(flags, ALL)).toEqual(expected);
});

test("ranges agree with Node's own", async () => {
  for (const [addresses, family, width] of [
    [fc.ipV4(), 'ipv4', 32],
    [fc.ipV6().filter((ip) => /^[1-9a-f]/.test(ip)), 'ipv6', 128],
  ]) {
    const stdin = fc.sample(addresses, { seed: 1, numRuns: 300 });
    for (const [i, bits] of [0, 1, 3, 9, 17, width].entries()) {
      const list = new BlockList();
      list.addSubnet(stdin[i], bits, family);
      expect(await passed(`-m ${stdin[i]}/${bits}`, stdin)).toEqual(stdin.filter((ip) => list.check(ip, family)));
    }
  }
});

test.each(['', '-m 10.0.0.0/33', '-m 10/8', '-m ::/129', '-m 10.0.0.0/'])('cidr @ %s is refused', async (flags) => {
  expect(await winnow(`json | cidr @ ${flags}`)).toMatchObject({ code: 2 });
});
