import { allocate, BODY, type ChannelHandle, checkInteger, LINE, powerOfTwoFrom } from './channel.js';

/*
 * A ring holds frames, each contiguous and aligned to 8 bytes: a word for the length of its payload, a word for how
 * many bytes of the message are still to come after it, then the payload. Positions count bytes and wrap at 2^32.
 */
export const FRAME_HEADER = 8;
/** In place of a length: the next frame is at the start of the ring. */
export const WRAP = -1;
export const TAIL = BODY;

export interface RingHandle extends ChannelHandle<'ring'> {
  /** Bytes. */
  readonly capacity: number;
  readonly readers: number;
}

/** A ring of messages from one writer to one reader. `capacity` is in bytes, rounded up to a power of two. */
export function createRing({ capacity }: { capacity: number }): RingHandle {
  return createBroadcast({ capacity, readers: 1 });
}

/** A ring whose readers each get every message. The slowest holds the writer back. */
export function createBroadcast({ capacity, readers }: { capacity: number; readers: number }): RingHandle {
  const bytes = powerOfTwoFrom(checkInteger('capacity', capacity, 32, 2 ** 30));
  checkInteger('readers', readers, 1, 1024);
  return { ...allocate('ring', cursorOf(readers) - BODY + bytes / 4), capacity: bytes, readers };
}

/** The word holding the position up to which a reader has released. */
export function cursorOf(reader: number): number {
  return TAIL + LINE * (1 + reader);
}

export function frameSize(payload: number): number {
  return (FRAME_HEADER + payload + 7) & ~7;
}

export function framesOf(ring: RingHandle): { bytes: Uint8Array; headers: Int32Array } {
  const { words, readers, capacity } = ring;
  const headers = words.subarray(cursorOf(readers));
  return { bytes: new Uint8Array(words.buffer, headers.byteOffset, capacity), headers };
}
