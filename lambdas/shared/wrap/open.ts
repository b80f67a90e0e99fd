import { fromBase64 } from '../base/base64.ts';
import { UrlwireError } from '../base/errors.ts';
import { decode, decodeKeepingPlus } from '../base/percent.ts';
import type { Address } from '../query/address.ts';
import { soleValue } from '../query/parameters.ts';
import {
  type DefinitionRoute,
  isTrusted,
  type Source,
  splitFor,
  type Unwrapped,
  type Wrapping,
} from '../query/source.ts';
import type { Parameter } from '../query/split.ts';
import { inflateQuery, refusePack } from './deflate.ts';
import { parseExpiry } from './expiry.ts';
import { type SecretSource, unseal } from './seal.ts';

export const isWrapper = ({ key }: Parameter): boolean => key === 'wire.z' || key === 'wire.seal';
const isExpiry = ({ key }: Parameter): boolean => key === 'wire.exp';

const mixed = () =>
  new UrlwireError('bad-parameter', 'wire.z, wire.seal and short links cannot be nested or mixed. Use one of them.');

const expiryOutside = () =>
  new UrlwireError('bad-parameter', 'wire.exp counts only inside a seal or short link. Seal the URL with its expiry.');

/** Checks a query that holds a definition, or stands beside one that is wrapped. */
export function checkUnwrapped(parameters: readonly Parameter[], mayExpire = false): void {
  if (parameters.some(isWrapper)) throw mixed();
  if (!mayExpire && parameters.some(isExpiry)) throw expiryOutside();
}

function checkWrappable(route: DefinitionRoute): void {
  if (route !== '/pshbpinggae') return;
  throw new UrlwireError('bad-parameter', '/pshbpinggae/ cannot be packed, sealed or shortened. Use /pshbping.');
}

/** An ordinary query, read as if it had come in the given wrapping. */
export function sourceOf(route: DefinitionRoute, query: string, wrapping: Wrapping, below = ''): Source {
  if (wrapping !== 'plain') checkWrappable(route);
  const parameters = splitFor(route, query);
  checkUnwrapped(parameters, isTrusted(wrapping));
  const expiry = soleValue(parameters, 'wire.exp');
  return {
    route,
    below,
    query,
    parameters: parameters.filter((parameter) => !isExpiry(parameter)),
    wrapping,
    expires: expiry === undefined ? undefined : parseExpiry(decode(expiry)),
    warnings: [],
  };
}

const sources = new WeakMap<object, Source>();

/**
 * A source for one call, whose query is split only for the first.
 * @param holder the opened seal or the link's record. The cached source lives as long as it does
 */
export function cachedSource(holder: object, below: string, split: () => Source): Source {
  const source = sources.get(holder) ?? split();
  sources.set(holder, source);
  return { ...source, below, warnings: [] };
}

/** The definition in a URL that needs no opening, which spares the commonest call a second split and an `await`. */
export function plainSource({ route, below, query }: Address): Source | undefined {
  const parameters = splitFor(route, query);
  if (parameters.some(isWrapper)) return undefined;
  checkUnwrapped(parameters);
  return { route, below, query, parameters, wrapping: 'plain', expires: undefined, warnings: [] };
}

export async function unwrap({ route, query }: Address, secrets: SecretSource): Promise<Unwrapped> {
  const outside = splitFor(route, query);
  if (!outside.some(isWrapper)) return { wrapping: 'plain', query };
  checkWrappable(route);
  const [packed, sealed] = [soleValue(outside, 'wire.z'), soleValue(outside, 'wire.seal')];
  if (packed !== undefined && sealed !== undefined) throw mixed();
  if (outside.some(isExpiry)) throw expiryOutside();
  const token = decodeKeepingPlus(sealed ?? packed ?? '');
  if (sealed !== undefined) return unseal(route, token, secrets);
  return { wrapping: 'packed', query: await inflateQuery(fromBase64(token) ?? refusePack('wire.z'), 'wire.z') };
}
