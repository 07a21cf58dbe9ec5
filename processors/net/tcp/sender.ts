import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type OutputTarget, RunError, retry, type Stage } from 'winnow-events';
import { type Address, nameOf, reasonOf } from './address.js';

const RETRIES = 8;
const CONNECT_MS = 10_000;
const PARTING_MS = 1000;
const KEEP_ALIVE_MS = 30_000;

/** Writes to a listener, and connects again whenever that has gone. */
export class Sender implements OutputTarget {
  private socket: Socket | undefined;

  constructor(
    private readonly address: Address,
    private readonly stage: Stage,
  ) {}

  async write(bytes: Uint8Array): Promise<void> {
    const { stage } = this;
    const problem = (error: unknown): string => `cannot send to ${nameOf(this.address)}: ${reasonOf(error)}`;
    const announce = (error: unknown): boolean => {
      stage.warn(`${problem(error)}; trying again`);
      stage.count('retries');
      return true;
    };
    try {
      await retry(() => this.send(bytes), { retries: stage.retries ?? RETRIES, signal: stage.signal, when: announce });
    } catch (error) {
      throw new RunError(problem(error), '--retry N tries for longer');
    }
  }

  /** Gives the other end a moment to close too: leaving with its bytes unread would reset the connection. */
  async close(): Promise<void> {
    const { socket } = this;
    if (socket === undefined || socket.destroyed) return;
    await once(socket.end(), 'close', { signal: AbortSignal.timeout(PARTING_MS) }).catch(() => {});
    socket.destroy();
  }

  private async send(bytes: Uint8Array): Promise<void> {
    const socket = this.socket?.writable ? this.socket : await this.connect();
    this.socket = socket;
    await new Promise<void>((resolve, reject) =>
      // A write that was cut short by the socket's failure is told of no error itself.
      socket.write(bytes, (error) => (error || socket.errored ? reject(socket.errored ?? error) : resolve())),
    );
  }

  private async connect(): Promise<Socket> {
    const socket = connect({ ...this.address, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    socket.setTimeout(CONNECT_MS, () => socket.destroy(new Error('no answer')));
    // An error makes the socket unwritable, which the next write sees. So does the other end closing, if we read.
    await once(socket.on('error', () => {}).resume(), 'connect');
    return socket.setTimeout(0);
  }
}
