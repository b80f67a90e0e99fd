import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { BoundedCache } from '../../lambdas/shared/base/bounded-cache.ts';
import { systemCode } from '../../lambdas/shared/base/errors.ts';
import type { CallTry } from '../../lambdas/storage/api.ts';
import { timeOfId } from '../../lambdas/storage/calls/id.ts';
import { dayOf } from '../../lambdas/storage/calls/quota.ts';
import type { CallKey, CallRecord } from '../../lambdas/storage/calls/record.ts';
import { CALLS_PER_PAGE, type State, type Usage } from '../../lambdas/storage/calls/store.ts';
import { isLinkId, type LinkId } from '../../lambdas/storage/link-record.ts';
import { catchCode, listFolder, makeFolder, whileLocked } from '../durable-file.ts';
import { isAheadInLine, isNextRevision, type LocalCallStore, NO_USAGE, pageOf, totalWithin } from './call-index.ts';
import { folderClaims } from './claims.ts';
import { HourJournals, hourFileName, isHourFile } from './hours.ts';
import { Journal, type Reducer, type ReportDamage } from './journal.ts';
import { decodeLine, encodeLine, newNonce } from './journal-line.ts';

const MINUTE_MS = 60_000;
const COUNTS_IN_MEMORY_BYTES = 4 * 1024 * 1024;

const USAGE_REDUCER: Reducer<{ used: Usage }> = {
  start: () => ({ used: NO_USAGE }),
  apply(state, head) {
    const { limit, usage } = Object(head);
    const used = totalWithin(Object(limit), state.used, Object(usage));
    if (used) state.used = used;
    return used !== undefined;
  },
};

const toBase64 = ({ buffer, byteOffset, length }: Uint8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString('base64');

/** A state is a file of one journal line, replaced whole, since a journal of them would grow for ever. */
function readState(path: string, reportDamage: ReportDamage): State | undefined {
  // Most links have no state, and an exception would cost each of their tries more than this check does.
  const bytes = existsSync(path) && catchCode('ENOENT', undefined, () => readFileSync(path));
  if (!bytes) return undefined;
  const line = decodeLine(bytes.subarray(bytes.indexOf('\n') + 1, -1));
  if (!line) reportDamage(`${basename(path)} is damaged, and is ignored`);
  return line?.head as State | undefined;
}

/** Needs no sync, since a state that a power cut loses counts as none. */
async function writeState(path: string, state: State, reportDamage: ReportDamage): Promise<boolean> {
  makeFolder(dirname(path));
  return whileLocked(path, () => {
    if (!isNextRevision(state, readState(path, reportDamage))) return false;
    writeFileSync(`${path}.draft`, encodeLine(newNonce(), state, []), { mode: 0o600 });
    renameSync(`${path}.draft`, path);
    return true;
  });
}

/** `calls/<link>/` holds a journal for each hour's calls, one for each day's count, the states and the claims. */
export function folderCallStore(dataDir: string, reportDamage: ReportDamage = () => {}): LocalCallStore {
  const root = join(dataDir, 'calls');
  const pathOf = (link: LinkId, name = '') => `${root}${sep}${link}${sep}${name}`;
  const hours = new HourJournals(reportDamage);
  const claims = folderClaims((link) => pathOf(link, 'claims'), reportDamage);
  const counts = new BoundedCache<Journal<{ used: Usage }>>(COUNTS_IN_MEMORY_BYTES);

  const hourOf = ({ link, id }: CallKey) => hours.open(pathOf(link, hourFileName(timeOfId(id))));
  const links = async () => (await listFolder(root)).filter(isLinkId);
  const hoursOf = async (link: LinkId) => (await listFolder(pathOf(link))).filter(isHourFile).sort();

  async function find(key: CallKey) {
    const hour = hourOf(key);
    return { hour, ...(await hour.read()).find(key.id) };
  }

  async function overdueIn(path: string, before: number): Promise<CallRecord[]> {
    return (await hours.readIfPending(path))?.overdue(before) ?? [];
  }

  async function write(call: CallRecord, event?: Uint8Array, tried?: CallTry): Promise<boolean> {
    const hour = hourOf(call);
    const isNew = call.revision === 0;
    // The journal decides between rival writes. Checking first only avoids a useless line, which a new call seldom is.
    if (!(isNew && hour.state.accepts(call)) && !(await hour.read()).accepts(call)) return false;
    if (!(await hour.append(call, tried ? JSON.stringify(tried) : '', event ? toBase64(event) : ''))) return false;
    // A lease needs no sync: other processes see it at once, and a power cut that loses it also ends its holder.
    if (call.lease) return true;
    await (isNew ? hour.sync.now() : hour.sync.soon()).catch(async (error) => {
      // The sender is about to be told that its event was not kept, so the event must not be delivered.
      if (isNew) await hour.append({ withdrawn: call.id });
      throw error;
    });
    return true;
  }

  return {
    add: write,
    update: (call, tried) => write(call, undefined, tried),
    get: async (key) => (await find(key)).call,

    async event(key) {
      const { hour, event } = await find(key);
      const base64 = event && hour.field(event);
      return base64 === undefined ? undefined : Buffer.from(base64, 'base64');
    },

    async tries(call) {
      const { hour, tries = [] } = await find(call);
      return tries.slice(0, call.attempts).flatMap((tried) => JSON.parse(hour.field(tried) ?? '[]'));
    },

    async list(link, query) {
      const records: CallRecord[] = [];
      const newest = query.before && hourFileName(timeOfId(query.before));
      for (const name of (await hoursOf(link)).reverse()) {
        if (records.length === CALLS_PER_PAGE) break;
        if (newest && name > newest) continue;
        const path = pathOf(link, name);
        if (query.outcome && !(await hours.summary(path)).outcomes.includes(query.outcome)) continue;
        (await hours.open(path).read()).collect(records, query);
      }
      return pageOf(records);
    },

    async *overdue(before) {
      // A file that cannot be read must not strand the calls in the others.
      const errors: unknown[] = [];
      const collectError = (error: unknown) => {
        errors.push(error);
        return [];
      };
      for (const link of await links()) {
        for (const name of await hoursOf(link).catch(collectError))
          yield* await overdueIn(pathOf(link, name), before).catch(collectError);
      }
      if (errors.length > 0) throw errors[0];
    },

    async firstInLine(link) {
      let first: CallRecord | undefined;
      for (const name of await hoursOf(link)) {
        const call = (await hours.readIfPending(pathOf(link, name)))?.firstInLine;
        if (call && (!first || isAheadInLine(call, first))) first = call;
      }
      return first;
    },

    state: async ({ link, name }) => readState(pathOf(link, `${name}.state`), reportDamage),
    putState: ({ link, name }, state) => writeState(pathOf(link, `${name}.state`), state, reportDamage),

    claim: claims.take,
    release: claims.release,

    async spend({ link, day, kind, limit }, usage) {
      const name = `${day}.${kind}`;
      const path = pathOf(link, name);
      const count = counts.get(path) ?? new Journal(path, USAGE_REDUCER, reportDamage);
      if (count.size === 0) counts.set(path, count, 512);
      const fits = ({ used }: { used: Usage }) => totalWithin(limit, used, usage) !== undefined;
      try {
        return (fits(count.state) || fits(await count.read())) && (await count.append({ limit, usage }));
      } catch (error) {
        reportDamage(`${name} cannot be used (${systemCode(error)}), so its daily limit does not hold`);
        return true;
      }
    },

    async clear(link) {
      await rm(pathOf(link), { recursive: true, force: true, maxRetries: 3 });
      hours.forgetAllIn(pathOf(link));
      return true;
    },

    links,

    async sweep(link, now) {
      // Another process may be about to write to the current hour, so that one is left alone.
      const current = hourFileName(now - MINUTE_MS);
      // An hour that cannot be read must not keep the later ones for ever.
      const errors: unknown[] = [];
      for (const name of await listFolder(pathOf(link))) {
        const path = pathOf(link, name);
        if (/^\d+\.(?:kept|refused)$/.test(name) && Number.parseInt(name, 10) < dayOf(now))
          rmSync(path, { force: true });
        if (isHourFile(name) && name < current) await hours.sweep(path, now).catch((error) => errors.push(error));
      }
      await claims.sweep(link, now);
      hours.trim();
      if (errors.length > 0) throw errors[0];
    },
  };
}
