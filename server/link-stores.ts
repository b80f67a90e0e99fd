import { existsSync, readFileSync, renameSync, rmSync, type Stats, statSync, unlinkSync } from 'node:fs';
import { join, sep } from 'node:path';
import { BoundedCache } from '../lambdas/shared/base/bounded-cache.ts';
import { tryParseJson } from '../lambdas/shared/base/json.ts';
import { maxParsedSize } from '../lambdas/shared/query/split.ts';
import {
  damagedLink,
  isLinkId,
  isSameLink,
  LINK_PAGE_LIMIT,
  type LinkId,
  type LinkRecord,
  type LinkRecordPage,
  type LinkStore,
  toLinkRecord,
} from '../lambdas/storage/link-record.ts';
import { catchCode, createDurably, listFolder, syncFolder, whileLocked, writeDraft } from './durable-file.ts';

async function readPage(
  ids: readonly LinkId[],
  after: LinkId | undefined,
  get: LinkStore['get'],
): Promise<LinkRecordPage> {
  const rest = ids.filter((id) => after === undefined || id > after).sort();
  const page: Omit<LinkRecordPage, 'next'> = { records: [], damaged: [] };
  let size = 0;
  for (const [at, id] of rest.entries()) {
    if (at === LINK_PAGE_LIMIT.records || size > LINK_PAGE_LIMIT.size) return { ...page, next: rest[at - 1] };
    const record = await get(id).catch(() => 'damaged' as const);
    if (record === 'damaged') page.damaged.push(id);
    else if (record) {
      page.records.push(record);
      size += record.url.length;
    }
  }
  return { ...page, next: undefined };
}

const fileContentOf = (record: LinkRecord): string => `${JSON.stringify(record)}\n`;

const CACHE_BYTES = 16 * 1024 * 1024;

/** Two changes within one tick of a file system's clock can look like one, and the coarsest clocks tick this slowly. */
const CLOCK_TICK_MS = 2000;

const isSameFile = (one: Stats, other: Stats): boolean =>
  one.ctimeMs === other.ctimeMs && one.ino === other.ino && one.size === other.size;

/** One file for each link, so that writers share nothing and damage stays in its own record. */
export function folderLinkStore(dataDir: string): LinkStore {
  const folder = join(dataDir, 'links');
  const pathOf = (id: LinkId) => `${folder}${sep}${id}.json`;
  const cache = new BoundedCache<{ readonly file: Stats; readonly record: LinkRecord }>(CACHE_BYTES);

  // Synchronous, since a trip through the thread pool costs more than a whole echo. The cache is checked against the
  // file on every call, because another process may have changed the link.
  function read(id: LinkId): LinkRecord | undefined {
    const path = pathOf(id);
    const file = statSync(path, { throwIfNoEntry: false });
    const cached = cache.get(id);
    if (file && cached && isSameFile(file, cached.file)) return cached.record;
    cache.delete(id);
    const text = file && catchCode('ENOENT', undefined, () => readFileSync(path, 'utf8'));
    if (!file || text === undefined) return undefined;
    const record = toLinkRecord(tryParseJson(text));
    if (record?.id !== id) return damagedLink();
    if (Date.now() - file.ctimeMs > CLOCK_TICK_MS) cache.set(id, { file, record }, maxParsedSize(record.url));
    return record;
  }

  const get = async (id: LinkId) => read(id);
  return {
    add: async (record) => createDurably(pathOf(record.id), fileContentOf(record)),
    get,
    async replace(previous, next) {
      const path = pathOf(next.id);
      const draft = catchCode('ENOENT', undefined, () => writeDraft(folder, fileContentOf(next)));
      if (draft === undefined) return false;
      const swap = () => {
        if (!isSameLink(read(next.id), previous)) return false;
        renameSync(draft, path);
        syncFolder(folder);
        return true;
      };
      return whileLocked(path, swap).finally(() => rmSync(draft, { force: true }));
    },
    async delete(id) {
      cache.delete(id);
      const path = pathOf(id);
      if (!existsSync(path)) return false;
      // Without the lock, a change that is under way in another process could bring the link back.
      const unlinked = await whileLocked(path, () => catchCode('ENOENT', false, () => unlinkSync(path)));
      syncFolder(folder);
      return unlinked !== false;
    },
    async list(after) {
      const names = await listFolder(folder);
      const ids = names.map((name) => (name.endsWith('.json') ? name.slice(0, -'.json'.length) : '')).filter(isLinkId);
      return readPage(ids, after, get);
    },
  };
}

export function memoryLinkStore(): LinkStore {
  const records = new Map<LinkId, LinkRecord>();
  const get = async (id: LinkId) => records.get(id);
  return {
    async add(record) {
      if (records.has(record.id)) return false;
      records.set(record.id, record);
      return true;
    },
    get,
    async replace(previous, next) {
      if (!isSameLink(records.get(next.id), previous)) return false;
      records.set(next.id, next);
      return true;
    },
    delete: async (id) => records.delete(id),
    list: (after) => readPage([...records.keys()], after, get),
  };
}
