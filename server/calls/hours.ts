// A link's calls are filed by the hour in their id, one journal for each. So a page reads the newest files only, and
// expiry removes whole files.
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BoundedCache } from '../../lambdas/shared/base/bounded-cache.ts';
import type { Outcome } from '../../lambdas/storage/api.ts';
import { toCallRecord } from '../../lambdas/storage/calls/record.ts';
import { CallIndex } from './call-index.ts';
import { type FieldPlace, Journal, type Reducer, type ReportDamage } from './journal.ts';

type HourIndex = CallIndex<FieldPlace, FieldPlace>;
type Hour = Journal<HourIndex>;

const SUFFIX = '.calls';

/** Such as `2026-01-02T10.calls`, in UTC. */
export const hourFileName = (time: number): string => `${new Date(time).toISOString().slice(0, 13)}${SUFFIX}`;

export const isHourFile = (name: string): boolean => name.endsWith(SUFFIX);

/**
 * A line is a revision of a call, with its try as JSON and its event in base64. Either may be empty. A line with
 * `withdrawn` takes back a new call.
 */
const REDUCER: Reducer<HourIndex> = {
  start: () => new CallIndex(),
  apply(index, head, [tried, event]) {
    const call = toCallRecord(head);
    if (call) return index.write(call, event, tried);
    const { withdrawn, expires } = Object(head);
    if (withdrawn) return index.withdraw(withdrawn);
    // A call that a newer urlwire wrote must not be swept before it expires.
    index.expires = Math.max(index.expires, Number(expires) || 0);
    return false;
  },
};

/** Lets a listing or a sweep skip an hour without reading it. Valid for as long as the journal has this size. */
interface Summary {
  readonly size: number;
  readonly outcomes: readonly Outcome[];
  readonly expires: number;
}

const summaryPath = (path: string): string => `${path}.summary`;

function storedSummary(path: string): Summary | undefined {
  try {
    const summary: Summary = JSON.parse(readFileSync(summaryPath(path), 'utf8'));
    return summary.size === statSync(path).size && Array.isArray(summary.outcomes) ? summary : undefined;
  } catch {
    return undefined;
  }
}

/** Needs no sync, since a summary that is lost or cut short is made again. */
function saveSummary(path: string, summary: Summary): void {
  try {
    if (!storedSummary(path)) writeFileSync(summaryPath(path), JSON.stringify(summary), { mode: 0o600 });
  } catch {
    // On a full disk the sweep must go on, since it is what makes room.
  }
}

/** Past this many calls in memory, the hours that were used longest ago are dropped. */
const CALLS_IN_MEMORY = 50_000;
const HOURS_IN_MEMORY = 1000;
const SETTLED_SIZES_BYTES = 4 * 1024 * 1024;
/** An hour that was used this recently is never dropped, since it would only be read again. */
const IN_USE_MS = 10_000;

/** The hours that this process has read, by path. */
export class HourJournals {
  readonly #open = new Map<string, { readonly hour: Hour; used: number }>();
  /** The size at which an hour had no pending call. A line looks through all its link's hours for each call. */
  readonly #settledSizes = new BoundedCache<number>(SETTLED_SIZES_BYTES);
  readonly #reportDamage: ReportDamage;

  constructor(reportDamage: ReportDamage) {
    this.#reportDamage = reportDamage;
  }

  open(path: string): Hour {
    let entry = this.#open.get(path);
    if (!entry) {
      this.trim();
      entry = { hour: new Journal(path, REDUCER, this.#reportDamage), used: 0 };
      this.#open.set(path, entry);
    }
    entry.used = Date.now();
    return entry.hour;
  }

  async summary(path: string): Promise<Summary> {
    const stored = this.#open.has(path) ? undefined : storedSummary(path);
    if (stored) return stored;
    const hour = this.#open.get(path)?.hour ?? this.open(path);
    const { outcomes, expires } = await hour.read();
    return { size: hour.size, outcomes, expires };
  }

  /** Undefined for an hour without a pending call. */
  async readIfPending(path: string): Promise<HourIndex | undefined> {
    if (this.#settledSizes.get(path) === statSync(path, { throwIfNoEntry: false })?.size) return undefined;
    const { outcomes, size } = await this.summary(path);
    if (outcomes.includes('pending')) return this.open(path).read();
    this.#settledSizes.set(path, size, 256);
    return undefined;
  }

  /** Once an hour has no pending call, saves its summary, or removes it if all its calls have expired. */
  async sweep(path: string, now: number): Promise<void> {
    const summary = await this.summary(path);
    if (summary.outcomes.includes('pending')) return;
    if (summary.expires <= now) {
      for (const file of [summaryPath(path), path]) rmSync(file, { force: true });
      this.#open.delete(path);
    } else saveSummary(path, summary);
    await nextTurn();
  }

  forgetAllIn(folder: string): void {
    for (const path of this.#open.keys()) if (path.startsWith(folder)) this.#open.delete(path);
  }

  trim(): void {
    const entries = [...this.#open.values()].sort((one, other) => one.used - other.used);
    let calls = entries.reduce((sum, { hour }) => sum + hour.state.size, 0);
    for (const { hour, used } of entries) {
      if ((calls <= CALLS_IN_MEMORY && this.#open.size <= HOURS_IN_MEMORY) || Date.now() - used < IN_USE_MS) return;
      if (hour.state.outcomes.includes('pending')) continue;
      calls -= hour.state.size;
      this.#open.delete(hour.path);
    }
  }
}
