import { End } from './channel.js';
import { copyInto } from './copy.js';
import { cursorOf, FRAME_HEADER, frameSize, framesOf, type RingHandle, TAIL, WRAP } from './ring.js';
import { type Condition, type WaitOptions, waitAny, waitAnyAsync } from './wait.js';

/** Bytes, or several parts that arrive joined. */
export type Message = Uint8Array | readonly Uint8Array[];

const LONGEST_MESSAGE = 2 ** 31 - 1;

export class RingWriter extends End {
  /** Ready when the write that was last refused can go on. */
  readonly writable: Condition;
  private readonly room: readonly [Condition];
  private readonly bytes: Uint8Array;
  private readonly headers: Int32Array;
  private readonly capacity: number;
  private readonly readerCount: number;
  /** A frame of half the ring fits an empty ring wherever the tail stands. */
  private readonly longestPayload: number;
  private tail = 0;
  /** Bytes known to be free. Readers' cursors are looked at only when this is too few. */
  private free = 0;
  private wanted = FRAME_HEADER;
  /** The parts of an oversize message that is partly sent, and how many of its bytes are. */
  private unfinished: readonly Uint8Array[] | undefined;
  private sent = 0;
  private awaiting = false;

  constructor(handle: RingHandle) {
    super(handle, 'ring');
    this.claim();
    ({ bytes: this.bytes, headers: this.headers } = framesOf(handle));
    this.capacity = handle.capacity;
    this.readerCount = handle.readers;
    this.longestPayload = handle.capacity / 2 - FRAME_HEADER;
    this.room = this.when(this.writers, () => this.hasRoom(this.wanted) || !this.isOpen);
    this.writable = this.room[0];
  }

  /**
   * Copies the message in, or returns false for lack of room. An oversize message goes in pieces, so after false
   * some of it may have gone: offer the same message until the answer is true.
   */
  tryWrite(message: Message): boolean {
    if (!this.isOpen) throw this.failure();
    if (this.awaiting) throw new Error('a writeAsync is still waiting; await it before writing again');
    const length = lengthOf(message);
    if (length > this.longestPayload || this.unfinished) return this.tryWritePieces(message, length);
    let at = this.reserve(length, 0);
    if (at < 0) return false;
    if (message instanceof Uint8Array) copyInto(this.bytes, message, at);
    else {
      for (const part of message) {
        copyInto(this.bytes, part, at);
        at += part.length;
      }
    }
    this.publish();
    return true;
  }

  write(message: Message): void {
    while (!this.tryWrite(message)) waitAny(this.room);
  }

  async writeAsync(message: Message, options?: Pick<WaitOptions, 'signal'>): Promise<void> {
    while (!this.tryWrite(message)) {
      this.awaiting = true;
      try {
        await waitAnyAsync(this.room, { signal: options?.signal });
      } finally {
        this.awaiting = false;
      }
    }
  }

  private tryWritePieces(message: Message, length: number): boolean {
    const parts = message instanceof Uint8Array ? [message] : [...message];
    const { unfinished } = this;
    if (unfinished && (parts.length !== unfinished.length || parts.some((part, i) => part !== unfinished[i]))) {
      throw new Error('an oversize message is partly written; write it again until it is accepted');
    }
    while (this.sent < length) {
      const piece = Math.min(this.longestPayload, length - this.sent);
      const at = this.reserve(piece, length - this.sent - piece);
      if (at < 0) return false;
      copyRange(parts, this.sent, this.bytes.subarray(at, at + piece));
      this.unfinished = parts;
      this.sent += piece;
      this.publish();
    }
    this.unfinished = undefined;
    this.sent = 0;
    return true;
  }

  /** Starts a frame and returns the offset of its payload, or -1 for lack of room. */
  private reserve(payload: number, toCome: number): number {
    const size = frameSize(payload);
    let at = this.tail & (this.capacity - 1);
    const skipped = at + size > this.capacity ? this.capacity - at : 0;
    if (!this.hasRoom(skipped + size)) {
      this.wanted = skipped + size;
      return -1;
    }
    if (skipped > 0) {
      this.headers[at >> 2] = WRAP;
      at = 0;
    }
    this.headers[at >> 2] = payload;
    this.headers[(at >> 2) + 1] = toCome;
    this.tail = (this.tail + skipped + size) | 0;
    this.free -= skipped + size;
    this.wanted = FRAME_HEADER;
    return at + FRAME_HEADER;
  }

  private publish(): void {
    Atomics.store(this.words, TAIL, this.tail);
    this.readers.wake();
  }

  private hasRoom(size: number): boolean {
    if (this.free >= size) return true;
    let used = 0;
    for (let reader = 0; reader < this.readerCount; reader++) {
      used = Math.max(used, (this.tail - Atomics.load(this.words, cursorOf(reader))) | 0);
    }
    this.free = this.capacity - used;
    return this.free >= size;
  }
}

function lengthOf(message: Message): number {
  let length = 0;
  if (message instanceof Uint8Array) length = message.length;
  else if (Array.isArray(message) && message.every(isBytes)) for (const part of message) length += part.length;
  else throw new TypeError('a message must be a Uint8Array or an array of them');
  if (length > LONGEST_MESSAGE) throw new RangeError(`a message must be under 2 GiB, not ${length} bytes`);
  return length;
}

function isBytes(part: unknown): boolean {
  return part instanceof Uint8Array;
}

/** Fills `target` from the joined parts, starting `from` bytes in. */
function copyRange(parts: readonly Uint8Array[], from: number, target: Uint8Array): void {
  let at = -from;
  for (const part of parts) {
    if (at >= target.length) return;
    if (at + part.length > 0) copyInto(target, part.subarray(Math.max(0, -at), target.length - at), Math.max(0, at));
    at += part.length;
  }
}
