import { Queue, RingWriter } from '../../channel/index.js';
import { Loan } from '../../event/loan.js';
import { bytesOf, type FileRange } from '../../formats/chunk.js';
import type { Format } from '../../formats/format.js';
import type { CatalogueEntry } from '../../processor/registry.js';
import { registryOf } from '../blueprint.js';
import { pack } from '../parcel.js';
import { needsChunk } from '../region/log.js';
import { Region, redo } from '../region/region.js';
import { type PoolHeader, type PoolOrders, TICKET_WIDTH } from './orders.js';
import { OwnRooms } from './rooms.js';

/** With this many of its chunks waiting for the main thread, a worker is ahead. */
const LEAD = 4;

/** Takes tickets until the thread is ended. */
export async function servePool(orders: PoolOrders, catalogue: readonly CatalogueEntry[]): Promise<void> {
  const { blueprint, plan, slabs, slabBytes } = orders;
  const registry = await registryOf(catalogue, plan.roots.length > 0 ? blueprint.plugins : []);
  const region = await Region.open(blueprint, plan, registry, process.env);
  const tickets = new Queue(orders.tickets);
  const replies = new RingWriter(orders.replies);
  const rooms = new OwnRooms(orders.rooms);
  region.run.codecs.json.share(orders.rooms.memory);
  const ticket = new Float64Array(TICKET_WIDTH);
  const loan = new Loan();
  let { patienceMs } = orders;
  let known: { readonly json: string; readonly format: Format } | undefined;

  /** A failure is left to the main thread, which either meets it too or has already given the file up. */
  function read(format: Format, range: FileRange, room: number | undefined): Uint8Array | undefined {
    try {
      if (room === undefined) return region.run.codecs.read(format, range, loan);
      return bytesOf(range, (length) => rooms.bytesIn(room, length));
    } catch {
      return undefined;
    }
  }

  while (tickets.read(ticket)) {
    const [slab, root, formatLength, fd, start, length, mayGather] = ticket;
    const inSlab = fd < 0;
    const json = Buffer.from(slabs, slab * slabBytes + (inSlab ? length : 0), formatLength).toString();
    // Codecs remember what they have worked out by the format's identity.
    if (json !== known?.json) known = { json, format: JSON.parse(json) };
    const { format } = known;
    await region.prepare(format);
    const room = inSlab ? undefined : rooms.take(length);
    const bytes = inSlab ? Buffer.from(slabs, slab * slabBytes, length) : read(format, { fd, start, length }, room);
    const scanOnly = room !== undefined && patienceMs > 0;
    const assignment = { ticket: slab, root, format, senderHasBytes: true, mayGather: mayGather === 1, scanOnly };
    const reply = bytes ? region.work({ ...assignment, bytes }) : redo(slab);
    const header: PoolHeader = { ...reply.header, room: needsChunk(reply) ? room : undefined };
    if (room !== undefined && header.room === undefined) rooms.release(room);
    replies.write(pack(header, reply.parts));
    loan.end();
    patienceMs = rooms.waitForFewer(LEAD, patienceMs);
  }
}
