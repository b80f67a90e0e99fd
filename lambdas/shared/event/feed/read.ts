import { decodeDocument } from '../../base/charset.ts';
import { quote } from '../../base/errors.ts';
import { readJson } from '../../base/json.ts';
import { readDate } from '../date.ts';
import type { WrittenEntry } from './entry.ts';
import { readJsonFeed } from './json-feed.ts';
import { readXmlFeed } from './xml-feed.ts';

export interface ReadFeed {
  /** The value of the path `feed`. Its entries are oldest first. */
  readonly value: object;
  /** Whether each entry surely has the index that version 0.2 gave it, which is all that its pending calls hold. */
  readonly hasReleasedOrder: boolean;
  readonly notes: readonly string[];
}

/** A feed's field is known to be a date, so three letters identify a month. The Finnish `marraskuu` is November. */
const LONG_MONTH = /\b(jan|feb|mar(?!ras)|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]+/gi;

/** In whole seconds, or undefined for a date that cannot be read for certain. */
function timeOf(written: string): number | undefined {
  const text = /^\d{4}$/.test(written) ? `${written}-01` : written;
  const date = readDate(text) ?? readDate(text.replace(LONG_MONTH, '$1'));
  // Generators write the year 1, or a Unix time of 0, for a date that they lack.
  const earliest = Date.UTC(/^\d+$/.test(text) ? 1973 : 1001, 0);
  if (!date || date.isAmbiguous || date.time < earliest || date.time >= Date.UTC(10_000, 0)) return undefined;
  return Math.floor(date.time / 1000) * 1000;
}

/** The standard forms, which version 0.2 read alike. It knew only English months. */
const RFC_3339_OR_822 =
  /^(?:\d{4}-\d\d-\d\dT|(?:[A-Z][a-z]{2}, )?\d\d? (?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) \d{4} )\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|GMT|UTC?|[ECMP][SD]T|[+-]\d\d:?\d\d)$|^\d{4}-\d\d-\d\d$/;

const hasStandardDate = ({ dates: [date] }: WrittenEntry): boolean =>
  date === undefined || (RFC_3339_OR_822.test(date) && timeOf(date) !== undefined);

function finish({ dates, ...entry }: WrittenEntry, arrivedAt: number) {
  const time = dates.reduce<number | undefined>((found, date) => found ?? timeOf(date), undefined) ?? arrivedAt;
  const { id = entry.enclosure?.url, categories } = entry;
  const published = `${new Date(time).toISOString().slice(0, 19)}Z`;
  return { time, entry: { ...entry, id, categories: [...new Set(categories)], published } };
}

/**
 * Reads Atom, RSS or JSON Feed. It is undefined for any other body, and throws for a feed that is not whole.
 * @param arrivedAt the time, in Unix milliseconds, of entries that give none
 * @param parseJson for a caller that may have read the same text already
 */
export function readFeed(
  body: Uint8Array,
  contentType: string | undefined,
  arrivedAt: number,
  parseJson = readJson,
): ReadFeed | undefined {
  const text = decodeDocument(body, contentType);
  const feed = /^\s*\{/.test(text) ? readJsonFeed(text, parseJson(text)) : readXmlFeed(text);
  if (!feed) return undefined;
  // Feeds list the newest first, so of two entries with one time, the later in the feed is the older.
  const entries = feed.entries
    .map((entry) => finish(entry, arrivedAt))
    .reverse()
    .sort((one, other) => one.time - other.time)
    .map(({ entry }) => entry);
  const ambiguous = feed.entries.find(
    ({ dates: [date = ''] }) => /\D\d\d?\D\d{4}/.test(date) && readDate(date)?.isAmbiguous,
  )?.dates[0];
  return {
    notes: ambiguous ? [`The feed's date ${quote(ambiguous)} is ambiguous, and was ignored.`] : [],
    value: { title: feed.title, link: feed.link, entries },
    hasReleasedOrder: feed.hasReleasedEntries && (entries.length === 1 || feed.entries.every(hasStandardDate)),
  };
}
