import { type FileHandle, open } from 'node:fs/promises';
import type { OutputTarget } from 'winnow-events';

/** The file of `print -f`, which grows as the run goes. */
export class PrintFile implements OutputTarget {
  private compress: ((bytes: Uint8Array) => Promise<Uint8Array>) | undefined;
  private empty = true;

  private constructor(
    private readonly handle: FileHandle,
    readonly path: string,
  ) {}

  static async create(name: string, gzip: boolean, avoidOverwrite: boolean): Promise<PrintFile> {
    for (let suffix = 0; ; suffix++) {
      const path = suffix === 0 ? name : `${name}.${suffix}`;
      try {
        const file = new PrintFile(await open(path, avoidOverwrite ? 'wx' : 'w'), path);
        if (gzip) file.compress = (await import('node:util')).promisify((await import('node:zlib')).gzip);
        return file;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      }
    }
  }

  /** Each write is a gzip member of its own, so the file can be read whenever the run is cut off. */
  async write(bytes: Uint8Array): Promise<void> {
    this.empty = false;
    await this.handle.writeFile(this.compress ? await this.compress(bytes) : bytes).catch((error: Error) => {
      throw Object.assign(error, { path: this.path });
    });
  }

  async sync(): Promise<void> {
    if ((await this.handle.stat()).isFile()) await this.handle.datasync();
  }

  /** No bytes at all would not be a gzip file. */
  async complete(): Promise<void> {
    if (this.empty && this.compress) await this.write(new Uint8Array());
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}
