// The one reader of dates, for feeds and for Liquid. Date.parse would use the machine's zone, make a day of `Release 2`,
// and take 30 February for a day in March.

export interface ReadDate {
  /** Unix milliseconds. */
  readonly time: number;
  /** The text is like `05/03/2024`, and was read with the month first. */
  readonly isAmbiguous: boolean;
}

const LONGEST_DATE = 100;

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
/** What may follow a month's first three letters, also in the languages that share those with English. */
const MONTH_ENDING =
  /^(?:|[rstoey]|r?uar(?:y|ie?)?|vier|eiro|rero|braio|ch|et|ts|tie|ca|z?ec|[zç]o|il(?:i?e)?|i[oj]?|ho|ust(?:us|i)?|t?i?emb(?:er|ri?[eo])|[ou]m?b(?:er|ri?e))$/;
/** Servers write RFC 822 dates in their own language. These are the months of western Europe that English lacks. */
const OTHER_MONTHS = [
  ...['ene gen jän', 'fev fév févr', 'mär mrz mrt märz', 'abr avr', 'mai mag mei maj', 'giu juin', 'lug juil'],
  ...['ago aoû août', 'set', 'okt ott out', '', 'dez dic déc des'],
].map((names) => names.split(' '));
const WEEKDAY_OR_FILLER = /^(?:(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day|r?s?)|t|at|on|of|st|nd|rd|th)$/;

/** Hours ahead of UTC: the names of RFC 822, and the common ones that mean only one thing, as `IST` does not. */
const ZONES = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
    ...{ hst: -10, akst: -9, akdt: -8, adt: -3, nst: -3.5, ndt: -2.5, brt: -3, art: -3, clt: -4, clst: -3, cot: -5 },
    ...{ wet: 0, west: 1, bst: 1, cet: 1, cest: 2, met: 1, mest: 2, mez: 1, mesz: 2, eet: 2, eest: 3, msk: 3, trt: 3 },
    ...{ wat: 1, cat: 2, sast: 2, eat: 3, idt: 3, pkt: 5, npt: 5.75, ict: 7, wib: 7, wita: 8, wit: 9, hkt: 8, sgt: 8 },
    ...{ myt: 8, pht: 8, jst: 9, kst: 9, awst: 8, acst: 9.5, acdt: 10.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }),
);

/** A zone's name in brackets after an offset, and the monotonic clock that Go prints. */
const REMARK = / ?\(.*\)|(?<=z|[+-]\d\d:\d\d)\[.*\]| m=[+-][\d.]+$/g;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d):?(\d\d):?(\d\d)(?!\d)|$)/;
const OFFSET = /(?:\+|(?<= |gmt|utc?|z|[ap]m|:\d\d?(?:[.,:]\d+)?|^\d{4}-\d\d-\d\d)-)\d\d?:?(?:\d\d)?(?= |$)/g;
/** As in `EST-0500`, where the offset decides. */
const NAME_BEFORE_OFFSET = /(?<=\d(?: ?[ap]m)? )(?![ap]m)([a-z]{1,5}) ?(?=[+-]\d\d:?\d\d)/;
/** As in `5 Mar 2024-0500`. Only these values, since others may be a year or a clock. */
const OFFSET_AFTER_DAY = /(?<=\d)-(?:0\d[03]0|1[0-2]00)$/;
const CLOCK = /(?<!\d)(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,:](\d+))?)?|(?= ?[ap]\.?m\b))(?: ?([ap])\.?m(?=z?\b))?(?!\d)/;

/** The minutes ahead of UTC that `+02:00`, `-0330` or `+01` stand for. */
export function minutesOfOffset(text: string): number | undefined {
  const [, sign, hours, minutes = 0] = /^([+-])([01]?\d|2[0-3]):?([0-5]\d)?$/.exec(text) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : undefined;
}

/** As seconds, 12 digits would be past the year 5000, and as milliseconds they begin in 1973. */
export function timeOfUnix(time: number): number {
  if (time >= 1e18 && time < 1e19) return time / 1e6;
  if (time >= 1e15 && time < 1e16) return time / 1e3;
  return time < 1e11 ? time * 1000 : time;
}

function millisecondsOfClock([, hour, minute = '0', second = '0', fraction = '', half]: readonly string[]): number {
  if (Number(hour) > 24 || Number(minute) > 59 || Number(second) > 60) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  return ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}

type Day = readonly [year: number, month: number, day: number, isAmbiguous?: boolean];

function dayWithMonthName(month: number, [first = '', second = '', ...more]: readonly string[]): Day | undefined {
  if (more.length > 0) return undefined;
  if (first.length === 4 && second) return [Number(first), month, Number(second)];
  if (second.length === 2) return [Number(second) + (Number(second) < 50 ? 2000 : 1900), month, Number(first)];
  return second.length === 4 ? [Number(second), month, Number(first)] : undefined;
}

function dayInDigits(text: string): Day | undefined {
  const [, first = '', mark = '', second, last = ''] = /^\D*(\d+)([-/. 年]+)(\d\d?)[-/. 月]+(\d+)\D*$/.exec(text) ?? [];
  const [a, b, c] = [Number(first), Number(second), Number(last)];
  if (first.length === 4) return [a, b, c];
  if (last.length !== 4) return undefined;
  const isDotted = mark.includes('.');
  return a > 12 || (isDotted && b <= 12) ? [c, b, a] : [c, a, b, b <= 12 && a !== b];
}

/** From 1, or 0 for a word that names no month. */
const monthOf = (word: string): number =>
  (MONTH_ENDING.test(word.slice(3)) && MONTHS.indexOf(word.slice(0, 3)) + 1) ||
  OTHER_MONTHS.findIndex((names) => names.includes(word)) + 1;

/** @param text a date without its clock, its offset and the words that say nothing of the day */
function readDay(text: string): Day | undefined {
  const words = text.match(/[a-zà-ÿ]+/g) ?? [];
  if (words.length === 0) return dayInDigits(text);
  // Before the date there may be any word, such as another language's `mar.` for Tuesday.
  const start = Math.max(text.search(/\d/), 0);
  const month = monthOf(words.at(-1) ?? '');
  const numbers = text.match(/\d+/g) ?? [];
  const isAlone = (text.slice(start).match(/[a-zà-ÿ]+/g)?.length ?? 0) <= 1;
  if (month && isAlone && numbers.length <= 2) return dayWithMonthName(month, numbers);
  return /^\D*,\W*$/.test(text.slice(0, start)) && !/[a-zà-ÿ]/.test(text.slice(start)) ? dayInDigits(text) : undefined;
}

function readText(written: string): ReadDate | undefined {
  const text = written
    .replace(REMARK, '')
    .replace(NAME_BEFORE_OFFSET, (whole, name) => (monthOf(name) ? whole : ''))
    .replace(OFFSET_AFTER_DAY, ' $&')
    .replace(/^\+00(?=\d{4}-)/, '')
    // A web server's log has a colon before the clock.
    .replace(/(?<=\/\d{4}):/, ' ')
    .replace(/^\d{4}-\d\d$/, '$&-01')
    .replace(COMPACT, (_, year, month, day, hour = '00', minute = '00', second = '00') => {
      return `${year}-${month}-${day} ${hour}:${minute}:${second}`;
    });
  const [offset, secondOffset] = text.match(OFFSET) ?? [];
  if (offset && secondOffset && minutesOfOffset(secondOffset) !== minutesOfOffset(offset)) return undefined;
  const withoutOffset = text.replace(OFFSET, ' ');
  const clock = CLOCK.exec(withoutOffset);
  let zone = 0;
  const rest = withoutOffset
    .replace(CLOCK, ' ')
    // Beside an offset, a zone's name says nothing more, and need not be known.
    .replace(/ ([a-z]{2,4}t) *$/, (whole, name) => (offset && !monthOf(name) ? '' : whole))
    .replace(/[a-zà-ÿ]+/g, (word) => {
      zone = ZONES.get(word) ?? zone;
      return ZONES.has(word) || WEEKDAY_OR_FILLER.test(word) ? ' ' : word;
    });
  const [year = Number.NaN, month = 0, day = 0, isAmbiguous = false] = readDay(rest) ?? [];
  const start = new Date(0);
  start.setUTCFullYear(year, month - 1, day);
  const minutesAhead = offset ? (minutesOfOffset(offset) ?? Number.NaN) : zone * 60;
  const time = start.getTime() + (clock ? millisecondsOfClock(clock) : 0) - minutesAhead * 60_000;
  const isReal = start.getUTCMonth() === month - 1 && start.getUTCDate() === day;
  return isReal && !Number.isNaN(time) ? { time, isAmbiguous } : undefined;
}

/** Undefined for a text that is no date, or lacks its day or its year. A date without a zone is in UTC. */
export function readDate(written: string): ReadDate | undefined {
  if (written.length > LONGEST_DATE) return undefined;
  const text = written.trim().toLowerCase().replace(/\s+/g, ' ');
  if (!/^\d+(?:\.\d+)?$/.test(text)) return readText(text);
  const compact = /^[12]\d{7}(?:\d{6})?$/.test(text) ? readText(text) : undefined;
  return compact ?? { time: timeOfUnix(Number(text)), isAmbiguous: false };
}
