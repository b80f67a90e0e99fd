// The flags that were given, on a command line or in a definitions file.
import { bytesOf } from '../../lambdas/shared/base/bytes.ts';
import { UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { decodeFile, UsageError } from '../terminal/io.ts';

export interface GivenFlag {
  /** The long name, without its dashes. */
  readonly name: string;
  /** A switch has none. */
  readonly value?: string | undefined;
  /** An `@` in the value is text, and names no file. */
  readonly literal?: boolean | undefined;
  /** The keys of a case in a definitions file. */
  readonly parts?: readonly GivenFlag[] | undefined;
}

/** Reads the path of an `@file` value. */
export type ReadFile = (path: string) => Promise<Uint8Array>;

/** A mistake in one flag. */
export class FlagError extends UsageError {
  /** The long name, without its dashes. */
  readonly flag: string;

  constructor(flag: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.flag = flag;
  }
}

export const isUserError = (error: unknown): error is Error =>
  error instanceof UsageError || error instanceof UrlwireError;

/** Runs `read`, and rethrows a user's error as a `FlagError` of this flag. */
export async function blameFlag<Result>(flag: string, read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (cause) {
    throw isUserError(cause) && !(cause instanceof FlagError) ? new FlagError(flag, cause.message, { cause }) : cause;
  }
}

/** As in curl, `@file` names a file, and `@-` stdin. */
export const fileOf = ({ value, literal }: GivenFlag): string | undefined =>
  !literal && value?.startsWith('@') ? value.slice(1) : undefined;

export class FlagReader {
  readonly warnings: string[];
  readonly #flags: readonly GivenFlag[];
  readonly #readFile: ReadFile;

  /** @param flags in the order in which they were written, with an entry for each repeat */
  constructor(flags: readonly GivenFlag[], readFile: ReadFile, warnings: string[] = []) {
    this.warnings = warnings;
    this.#flags = flags;
    this.#readFile = readFile;
  }

  /** A reader of other flags, which shares this one's files and warnings. */
  with(flags: readonly GivenFlag[]): FlagReader {
    return new FlagReader(flags, this.#readFile, this.warnings);
  }

  /** In the order in which they were given. */
  all(...names: string[]): GivenFlag[] {
    return this.#flags.filter(({ name }) => names.includes(name));
  }

  has(name: string): boolean {
    return this.all(name).length > 0;
  }

  values(name: string): string[] {
    return this.all(name).map(({ value = '' }) => value);
  }

  /** The last value wins, as in curl. */
  value(name: string): string | undefined {
    return this.values(name).at(-1);
  }

  async bytes(flag: GivenFlag): Promise<Uint8Array> {
    const file = fileOf(flag);
    return file === undefined ? bytesOf(flag.value ?? '') : blameFlag(flag.name, () => this.#readFile(file));
  }

  async text(flag: GivenFlag): Promise<string> {
    const file = fileOf(flag);
    if (file === undefined) return flag.value ?? '';
    const bytes = await this.bytes(flag);
    if (bytes.length === 0) this.warnings.push(`The file of --${flag.name} is empty.`);
    return blameFlag(flag.name, () => decodeFile(bytes, file, (warning) => this.warnings.push(warning)));
  }

  /** A value of one line, such as a secret. The line breaks that end its file are no part of it. */
  async line(flag: GivenFlag): Promise<string> {
    const text = await this.text(flag);
    if (fileOf(flag) === undefined) return text;
    const line = text.replace(/(?<![\r\n])[\r\n]+$/, '');
    if (/^\s|\s$|[\r\n]/.test(line)) {
      this.warnings.push(
        `The file of --${flag.name} has several lines, or white space at an end, and all of that counts. If it should not, remove it.`,
      );
    }
    return line;
  }
}
