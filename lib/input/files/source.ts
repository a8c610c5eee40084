// The raw bytes of a file or of standard input.
import * as fs from 'node:fs';
import { sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { aboutFile, UserError } from '../../core/user-error';

/** Each chunk is valid until the next is asked for. */
export type Chunks = AsyncIterable<Buffer, void>;

export const STANDARD_INPUT = 'standard input';

/** Small enough to stay in the cache while it is checked, counted and split. */
const CHUNK_BYTES = 2 ** 18;
const open = promisify(fs.open);
const read = promisify(fs.read);

/** A regular file is read on this thread, which is quicker. A pipe could keep Ctrl-C waiting. */
async function* chunksOf(descriptor: number, isFile: boolean, from: number | null): Chunks {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    const size = isFile
      ? fs.readSync(descriptor, buffer, 0, CHUNK_BYTES, from)
      : (await read(descriptor, buffer, 0, CHUNK_BYTES, from)).bytesRead;
    if (size === 0) return;
    if (from !== null) from += size;
    yield buffer.subarray(0, size);
    await nextTurn(); // for signals
  }
}

export class Source {
  readonly name: string;
  readonly stats: fs.Stats;
  bytesRead = 0;
  /** A nameless temporary file with all that a pipe has given. */
  #copy: number | undefined;

  /** Fails now if the input is missing, not after the inputs before it have been read. */
  constructor(readonly path: string) {
    this.name = path === '-' ? STANDARD_INPUT : path;
    try {
      this.stats = path === '-' ? fs.fstatSync(0) : fs.statSync(path);
    } catch (error) {
      throw aboutFile('read', this.name, error);
    }
    if (this.stats.isDirectory())
      throw new UserError(`cannot read ${this.name}: it is a directory`);
  }

  get #isNamedFile(): boolean {
    return this.stats.isFile() && this.path !== '-' && !this.path.startsWith('/dev/');
  }

  get canBeReadAgain(): boolean {
    return this.#isNamedFile || this.#copy !== undefined;
  }

  /** Tries to make a pipe readable twice. A full disk only costs that ability. */
  keepCopy(directory: string): void {
    if (this.canBeReadAgain) return;
    const path = `${directory}${sep}burr-${crypto.randomUUID()}.tmp`;
    try {
      this.#copy = fs.openSync(path, 'wx+', 0o600);
      fs.unlinkSync(path);
    } catch {
      // see above
    }
  }

  async *chunks(): Chunks {
    try {
      if (this.#copy !== undefined && this.bytesRead > 0) {
        return yield* chunksOf(this.#copy, true, 0);
      }
      this.bytesRead = 0;
      for await (const chunk of this.#original()) {
        this.bytesRead += chunk.length;
        this.#addToCopy(chunk);
        yield chunk;
      }
    } catch (error) {
      throw aboutFile('read', this.name, error);
    }
  }

  async *#original(): Chunks {
    const isFile = this.stats.isFile();
    if (this.path === '-')
      return yield* isFile ? chunksOf(0, true, null) : (process.stdin as Chunks);
    const descriptor = await open(this.path, 'r');
    try {
      yield* chunksOf(descriptor, isFile, null);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  #addToCopy(chunk: Buffer): void {
    if (this.#copy === undefined) return;
    try {
      fs.writeFileSync(this.#copy, chunk);
    } catch {
      fs.closeSync(this.#copy);
      this.#copy = undefined;
    }
  }
}

export function sourcesOf(paths: readonly string[]): Source[] {
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) {
    throw new UserError('standard input (-) can be read only once');
  }
  return paths.map((path) => new Source(path));
}
