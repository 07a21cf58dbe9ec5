import type { QueueHandle, RingHandle } from '../../channel/index.js';
import type { Blueprint } from '../blueprint.js';
import type { LogHeader } from '../region/log.js';
import type { RegionPlan } from '../region/plan.js';
import type { RoomsHandle } from './rooms.js';

/** What a pool's worker is started with. */
export interface PoolOrders {
  readonly blueprint: Blueprint;
  readonly plan: RegionPlan;
  readonly tickets: QueueHandle;
  readonly replies: RingHandle;
  /** One slab for each chunk in flight: its bytes, unless they are in a file, then its format as JSON. */
  readonly slabs: SharedArrayBuffer;
  readonly slabBytes: number;
  readonly rooms: RoomsHandle;
  /** How long it may wait for the main thread, in all, before it runs the stages as well as the scanner. */
  readonly patienceMs: number;
}

/** `fd` is -1 for a chunk in its slab. */
export type Ticket = [
  slab: number,
  root: number,
  formatLength: number,
  fd: number,
  start: number,
  length: number,
  mayGather: number,
];

export const TICKET_WIDTH = 7;

export interface PoolHeader extends LogHeader {
  /** Where the worker has left the chunk for the main thread. */
  readonly room?: number;
}
