// An append-only file that any number of processes may write. All read the same lines in the same order, so they agree
// that the first of two rival lines wins. That needs no lock, and so a crash leaves none behind.
//
// Reads and writes are synchronous. They hit the page cache, which costs less than a trip through the thread pool.
import { fstatSync, openSync, readSync, writevSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { catchCode, makeFolder, withFile } from '../durable-file.ts';
import { GroupCommit } from './group-commit.ts';
import { decodeLine, encodeLine, NONCE_LENGTH, newNonce, SEPARATOR } from './journal-line.ts';

/** Where a field is in the file. Fields after a line's head stay on disk until they are asked for. */
export interface FieldPlace {
  readonly lineStart: number;
  readonly lineLength: number;
  readonly index: number;
}

/** Gets a sentence about damage. Only a file's own name is in it, since the folder's name is a link's secret id. */
export type ReportDamage = (description: string) => void;

/** How lines add up to a state. */
export interface Reducer<State> {
  start(): State;
  /** Returns whether the line is accepted. An empty field has no place. */
  apply(state: State, head: unknown, rest: readonly (FieldPlace | undefined)[]): boolean;
}

const LINE_FEED = 0x0a;
/** More than the longest line. */
const CHUNK_BYTES = 8 * 1024 * 1024;

function readAt(file: number, start: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(file, buffer, 0, length, start));
}

export class Journal<State> {
  readonly path: string;
  readonly #reducer: Reducer<State>;
  readonly #reportDamage: ReportDamage;
  #state: State;
  #size = 0;
  /** The last bytes that were read. If they are no longer there, this is another file of the same name. */
  #tail = '';
  #sync: GroupCommit;
  readonly #unwritten: Buffer[] = [];
  #writing: Promise<{ readonly isWhole: boolean }> | undefined;
  /** By nonce, whether each line that is being appended was accepted. Undefined until it has been read back. */
  readonly #accepted = new Map<string, boolean | undefined>();

  constructor(path: string, reducer: Reducer<State>, reportDamage: ReportDamage) {
    this.path = path;
    this.#reducer = reducer;
    this.#reportDamage = reportDamage;
    this.#state = reducer.start();
    this.#sync = new GroupCommit(path);
  }

  /** The state as it was last read. */
  get state(): State {
    return this.#state;
  }

  /** The bytes that have been read. */
  get size(): number {
    return this.#size;
  }

  get sync(): GroupCommit {
    return this.#sync;
  }

  /** Applies the lines that any process has appended since the last read. A missing file has none. */
  async read(): Promise<State> {
    for (;;) {
      const file = catchCode('ENOENT', undefined, () => openSync(this.path, 'r'));
      if (file === undefined) this.#reset();
      if (file === undefined || !withFile(file, () => this.#readChunk(file))) return this.#state;
      await nextTurn();
    }
  }

  /** Resolves to whether the reducer accepted the line, which is durable only after a sync. */
  async append(head: object, ...rest: string[]): Promise<boolean> {
    const nonce = newNonce();
    this.#unwritten.push(encodeLine(nonce, head, rest));
    this.#accepted.set(nonce, undefined);
    // The lines of one turn of the event loop share their system calls.
    this.#writing ??= nextTurn().then(() => this.#write());
    try {
      const { isWhole } = await this.#writing;
      const isAccepted = this.#accepted.get(nonce);
      if (isAccepted !== undefined) return isAccepted;
      // False would say that a rival's line won, and an event that was never stored would be acknowledged.
      throw Object.assign(new Error('An entry cannot be read back.'), { code: isWhole ? 'EIO' : 'ENOSPC' });
    } finally {
      this.#accepted.delete(nonce);
    }
  }

  /** Undefined if the field's line has been damaged since it was read. */
  field({ lineStart, lineLength, index }: FieldPlace): string | undefined {
    const bytes = withFile(openSync(this.path, 'r'), (file) => readAt(file, lineStart, lineLength));
    return this.#decode(bytes, lineStart)?.rest[index]?.toString();
  }

  /** A full disk takes only the first lines, and those count. The rest cannot follow, since a rival may get in between. */
  async #write(): Promise<{ readonly isWhole: boolean }> {
    const lines = this.#unwritten.splice(0);
    this.#writing = undefined;
    const [written, hasMore] = withFile(this.#openToAppend(), (file) => [
      writevSync(file, lines),
      this.#readChunk(file),
    ]);
    if (hasMore) await this.read();
    return { isWhole: written === lines.reduce((sum, { length }) => sum + length, 0) };
  }

  #openToAppend(): number {
    const open = () => openSync(this.path, 'a+', 0o600);
    const file = catchCode('ENOENT', undefined, open);
    if (file !== undefined) return file;
    makeFolder(dirname(this.path));
    return open();
  }

  #reset(): void {
    [this.#state, this.#size, this.#tail, this.#sync] = [this.#reducer.start(), 0, '', new GroupCommit(this.path)];
  }

  #decode(bytes: Buffer, start: number) {
    const line = decodeLine(bytes);
    if (!line)
      this.#reportDamage(`${basename(this.path)}: the line at byte ${start} is damaged or cut short, and is ignored`);
    return line;
  }

  #apply(bytes: Buffer, lineStart: number): void {
    const lineLength = bytes.length;
    const line = lineLength > SEPARATOR.length ? this.#decode(bytes, lineStart) : undefined;
    if (!line) return;
    const places = line.rest.map(({ length }, index) => (length > 0 ? { lineStart, lineLength, index } : undefined));
    const isAccepted = this.#reducer.apply(this.#state, line.head, places);
    if (this.#accepted.has(line.nonce)) this.#accepted.set(line.nonce, isAccepted);
  }

  /** Returns whether there may be more. */
  #readChunk(file: number): boolean {
    let at = this.#tail.length;
    const start = this.#size - at;
    // At least one byte, since a read of none would not fail on what cannot be read.
    const unread = Math.max(fstatSync(file).size - start, 1);
    const chunk = readAt(file, start, Math.min(unread, CHUNK_BYTES));
    if (chunk.toString('latin1', 0, at) !== this.#tail) {
      this.#reset();
      return true;
    }
    for (let end = chunk.indexOf(LINE_FEED, at); end >= 0; end = chunk.indexOf(LINE_FEED, at)) {
      this.#apply(chunk.subarray(at, end), start + at);
      at = end + 1;
    }
    // What follows the last line break may still be being written, unless it is a line whose break was changed.
    if (at < chunk.length && decodeLine(chunk.subarray(at, -1))) this.#decode(chunk.subarray(at), start + at);
    const isFull = chunk.length === CHUNK_BYTES;
    // A line that fills a whole chunk is garbage.
    if (isFull && at === this.#tail.length) at = chunk.length;
    this.#size = start + at;
    this.#tail = chunk.toString('latin1', Math.max(0, at - NONCE_LENGTH - 1), at);
    return isFull;
  }
}
