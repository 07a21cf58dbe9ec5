// Limit orders for workflows/order-book. The same count always gives the same text.

const OPENING = Date.parse('2026-01-05T09:30:00Z');
const CANCEL_SHARE = 0.4;
/** Cancellations pick among this many of the latest orders. */
const RECENT = 200;

/** CSV with a header and `count` rows. Prices are in cents, around a middle that wanders. */
export function ordersCsv(count: number): string {
  let seed = 2026;
  const random = (): number => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const below = (limit: number): number => Math.floor(random() * limit);

  const rows = ['time,action,id,side,price,quantity'];
  const placed: string[] = [];
  let time = OPENING;
  let middle = 58_500;
  for (let id = 1; rows.length <= count; ) {
    time += below(80);
    const at = new Date(time).toISOString();
    if (placed.length > 10 && random() < CANCEL_SHARE) {
      const [order] = placed.splice(-1 - below(Math.min(RECENT, placed.length)), 1);
      rows.push(`${at},cancel,${order}`);
      continue;
    }
    if (random() < 0.1) middle += below(3) - 1;
    const buys = random() < 0.5;
    // A few are priced through the middle, and so tend to trade at once.
    const distance = below(20) - 2;
    const order = `${id++},${buys ? 'buy' : 'sell'},${buys ? middle - distance : middle + distance},${10 * (1 + below(20))}`;
    placed.push(order);
    rows.push(`${at},limit,${order}`);
  }
  return `${rows.join('\n')}\n`;
}
