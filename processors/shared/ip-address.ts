import { isIP } from 'node:net';
import type { Value } from 'winnow-events';

const DOTTED_MAPPED = /^::ffff:(\d+\.\d+\.\d+\.\d+)$/i;

/**
 * The value if it is an IP address, without any zone, and as IPv4 if a dual-stack socket wrote it as `::ffff:1.2.3.4`.
 * The libraries that parse addresses are laxer: they read `010.1.1.1` as octal, and ignore what follows a number.
 */
export function ipAddress(value: Value): string | undefined {
  if (typeof value !== 'string') return undefined;
  const version = isIP(value);
  if (version !== 6) return version === 4 ? value : undefined;
  const [address] = value.split('%');
  return DOTTED_MAPPED.exec(address)?.[1] ?? address;
}
