import { quote, UrlwireError } from '../base/errors.ts';

/** The end of the year 9999. Anything later is a time in milliseconds, which would never come. */
const LAST_SECOND = 253_402_300_799;

const now = (): number => Date.now() / 1000;

export const isUnixTime = (value: unknown): value is number =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= LAST_SECOND;

export function parseExpiry(text: string): number {
  if (/^\d+$/.test(text) && isUnixTime(Number(text))) return Number(text);
  throw new UrlwireError('bad-parameter', `wire.exp is ${quote(text)}. Give a time in Unix seconds.`);
}

/** The Unix second at which something that lives for `expiresIn` seconds ends. */
export function expiryAfter(expiresIn: unknown): number {
  const expires = typeof expiresIn === 'number' && expiresIn > 0 ? Math.ceil(now() + expiresIn) : undefined;
  if (isUnixTime(expires)) return expires;
  throw new UrlwireError(
    'bad-parameter',
    'expiresIn must be a number of seconds above 0, ending before the year 10000.',
  );
}

export function earliest(first: number | undefined, second: number | undefined): number | undefined {
  return first === undefined || second === undefined ? (first ?? second) : Math.min(first, second);
}

export const secondsLeft = (expires: number): number => Math.max(0, Math.floor(expires - now()));

/** @param at in Unix milliseconds */
export const hasExpired = (expires: number | null | undefined, at = Date.now()): boolean =>
  at >= (expires ?? Infinity) * 1000;

export const formatTime = (unixSeconds: number): string =>
  new Date(unixSeconds * 1000).toISOString().replace('.000', '');

export function checkNotExpired(expires: number | undefined): void {
  if (expires === undefined || !hasExpired(expires)) return;
  throw new UrlwireError('expired', `This URL expired at ${formatTime(expires)}. Ask its owner for a new one.`);
}
