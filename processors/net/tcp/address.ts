import { messageOf, optionKind, UsageError } from 'winnow-events';

export interface Address {
  readonly host: string;
  readonly port: number;
}

const LOOPBACK = '127.0.0.1';

/** Without a host it means this machine only. */
export const addressOption = optionKind<Address, { readonly lowestPort: number }>(
  '[HOST:]PORT',
  (word, _compiler, { lowestPort }) => {
    const [, bracketed, named, digits] = /^(?:(?:\[([^\]]+)\]|([^\s:/]*)):)?(\d+)$/.exec(word) ?? [];
    const port = Number(digits);
    if (port >= lowestPort && port <= 65_535) return { host: bracketed ?? (named || LOOPBACK), port };
    throw new UsageError(`\`${word}\` is not an address`, `write 5140, host:5140 or [::1]:5140; ports end at 65535`);
  },
);

export const nameOf = ({ host, port }: Address): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

const REASONS = new Map([
  ['EACCES', 'permission denied'],
  ['EADDRINUSE', 'the port is in use'],
  ['EADDRNOTAVAIL', 'this machine has no such address'],
  ['ECONNREFUSED', 'connection refused'],
  ['ECONNRESET', 'the other end broke off'],
  ['ENOTFOUND', 'no such host'],
  ['EPIPE', 'the other end broke off'],
]);

/** A socket's error in plain words. */
export function reasonOf(error: unknown): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  return REASONS.get(code) ?? (messageOf(error) || code);
}
