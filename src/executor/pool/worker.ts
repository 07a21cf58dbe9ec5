import { Queue, RingWriter } from '../../channel/index.js';
import { Loan } from '../../event/loan.js';
import type { FileRange } from '../../formats/chunk.js';
import type { Format } from '../../formats/format.js';
import type { CatalogueEntry } from '../../processor/registry.js';
import { registryOf } from '../blueprint.js';
import { Region, redo } from '../region/region.js';
import { type PoolOrders, TICKET_WIDTH } from './orders.js';

/** Takes tickets until the thread is ended. */
export async function servePool(orders: PoolOrders, catalogue: readonly CatalogueEntry[]): Promise<void> {
  const { blueprint, plan, slabs, slabBytes } = orders;
  const registry = await registryOf(catalogue, plan.roots.length > 0 ? blueprint.plugins : []);
  const region = await Region.open(blueprint, plan, registry, process.env);
  const tickets = new Queue(orders.tickets);
  const replies = new RingWriter(orders.replies);
  const ticket = new Float64Array(TICKET_WIDTH);
  const loan = new Loan();
  let known: { readonly json: string; readonly format: Format } | undefined;

  while (tickets.read(ticket)) {
    const [slab, root, formatLength, fd, start, length, mayGather] = ticket;
    const inSlab = fd < 0;
    const json = Buffer.from(slabs, slab * slabBytes + (inSlab ? length : 0), formatLength).toString();
    // Codecs remember what they have worked out by the format's identity.
    if (json !== known?.json) known = { json, format: JSON.parse(json) };
    const { format } = known;
    await region.prepare(format);
    const bytes = inSlab
      ? Buffer.from(slabs, slab * slabBytes, length)
      : readRange(region, format, { fd, start, length }, loan);
    const assignment = { ticket: slab, root, format, senderHasBytes: inSlab, mayGather: mayGather === 1 };
    replies.write(bytes ? region.work({ ...assignment, bytes }) : redo(slab));
    loan.end();
  }
}

/** A failure is left to the main thread, which either meets it too or has already given the file up. */
function readRange({ run }: Region, format: Format, range: FileRange, loan: Loan): Uint8Array | undefined {
  try {
    return run.codecs.read(format, range, loan);
  } catch {
    return undefined;
  }
}
