import { randomUUID } from 'node:crypto';
import { closeSync, fsyncSync, linkSync, mkdirSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode } from '../lambdas/shared/base/errors.ts';

/** Runs a file operation, and gives `fallback` if it fails with `code`. */
export function catchCode<Result, Fallback>(code: string, fallback: Fallback, operation: () => Result) {
  try {
    return operation();
  } catch (error) {
    if (systemCode(error) === code) return fallback;
    throw error;
  }
}

export const listFolder = (folder: string): Promise<string[]> =>
  readdir(folder).catch((error) => (systemCode(error) === 'ENOENT' ? [] : Promise.reject(error)));

/** Closes an open file after its use. */
export function withFile<Result>(file: number, use: (file: number) => Result): Result {
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** Makes a folder's list of names durable. Windows cannot open a folder, and needs no such sync. */
export function syncFolder(path: string): void {
  if (process.platform !== 'win32') withFile(openSync(path, 'r'), fsyncSync);
}

/** Makes a folder and those above it, durably and for their owner only. */
export function makeFolder(path: string): void {
  const first = mkdirSync(resolve(path), { recursive: true, mode: 0o700 });
  if (first === undefined) return;
  for (let made = resolve(path); made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

/** Writes and syncs a private file, and returns its path. The caller moves or removes it. */
export function writeDraft(folder: string, content: string): string {
  const draft = join(folder, `.${randomUUID()}.draft`);
  try {
    writeFileSync(draft, Buffer.from(content), { flag: 'wx', mode: 0o600, flush: true });
    return draft;
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/**
 * Creates a private file that is either whole or absent after a crash. Returns false if the file exists, which is why
 * this uses a hard link: a rename would replace it.
 */
export function createDurably(path: string, content: string): boolean {
  const folder = dirname(path);
  makeFolder(folder);
  const draft = writeDraft(folder, content);
  try {
    if (catchCode('EEXIST', false, () => linkSync(draft, path)) === false) return false;
  } finally {
    rmSync(draft, { force: true });
  }
  syncFolder(folder);
  return true;
}

/** A lock is held for a few system calls, so one of this age was left by a crash. */
const STALE_LOCK_MS = 5000;

/** Runs a short, synchronous step under a lock file, which excludes other processes. */
export async function whileLocked<Result>(path: string, step: () => Result): Promise<Result> {
  const lock = `${path}.lock`;
  while (catchCode('EEXIST', false, () => closeSync(openSync(lock, 'wx', 0o600))) === false) {
    const taken = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - taken) > STALE_LOCK_MS) rmSync(lock, { force: true });
    else await sleep(5);
  }
  try {
    return step();
  } finally {
    rmSync(lock, { force: true });
  }
}
