export { type CellHandle, CellReader, CellWriter, createCell } from './cell.js';
export { breakChannel, breakOnExit, ChannelError, type ChannelHandle } from './channel.js';
export { createQueue, Queue, type QueueHandle } from './queue.js';
export { createBroadcast, createRing, type RingHandle } from './ring.js';
export { RingReader } from './ring-reader.js';
export { RingWriter } from './ring-writer.js';
export { type Condition, waitAny, waitAnyAsync } from './wait.js';
