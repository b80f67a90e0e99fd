// The JSON that the owner sends to `/links`.

import { decodeJsonBody } from '../shared/base/charset.ts';
import { quote, UrlwireError } from '../shared/base/errors.ts';
import { tryParseJson } from '../shared/base/json.ts';
import { loadAndCheck } from '../shared/messages/check.ts';
import { relayPlanOf } from '../shared/messages/plan.ts';
import { splitUrl } from '../shared/query/address.ts';
import { checkDefinitionSize } from '../shared/wrap/deflate.ts';
import { checkNotExpired, earliest, expiryAfter, isUnixTime } from '../shared/wrap/expiry.ts';
import { openUrl } from '../shared/wrap/open-url.ts';
import type { SecretSource } from '../shared/wrap/seal.ts';
import {
  hasOption,
  isLinkId,
  isLinkName,
  LINK_VERSION,
  type LinkId,
  type LinkRecord,
  type LinkStore,
  linkSource,
  named,
  newLinkId,
} from '../storage/link-record.ts';

const badBody = (fault: string) => new UrlwireError('bad-request', `The body ${fault}.`);

function readFields(body: Uint8Array, known: readonly string[], wanted = 'a url'): Record<string, unknown> {
  const json = tryParseJson(decodeJsonBody(body));
  if (json === undefined) throw badBody(`is not JSON. Send an object with ${wanted}`);
  if (typeof json !== 'object' || json === null || Array.isArray(json))
    throw badBody(`must be an object with ${wanted}`);
  // A mistyped `expiresIn` must not make a link that lasts for ever.
  const unknown = Object.keys(json).find((name) => !known.includes(name));
  if (unknown !== undefined) throw badBody(`has the unknown field ${quote(unknown)}. Use ${known.join(', ')}`);
  return { ...json };
}

function readName(name: unknown): string | undefined {
  if (name === undefined || name === null) return undefined;
  if (isLinkName(name)) return name;
  const given = typeof name === 'string' ? quote(name) : 'not a string';
  throw new UrlwireError(
    'bad-parameter',
    `name is ${given}. Use 1 to 63 letters, digits, hyphens, underscores and dots.`,
  );
}

const readLifetime = (expiresIn: unknown) =>
  expiresIn === undefined || expiresIn === null ? undefined : expiryAfter(expiresIn);

async function open(url: unknown, secrets: SecretSource) {
  if (typeof url !== 'string') throw badBody('needs a url, as a string');
  const source = await openUrl(splitUrl(url), secrets, 'short');
  checkDefinitionSize(source.query);
  await loadAndCheck(source);
  return { url: `${source.route}${source.query && `?${source.query}`}`, expires: source.expires };
}

const now = (): number => Math.floor(Date.now() / 1000);

export async function newRecord(body: Uint8Array, secrets: SecretSource): Promise<LinkRecord> {
  const fields = readFields(body, ['url', 'name', 'expiresIn']);
  const { url, expires } = await open(fields.url, secrets);
  checkNotExpired(expires);
  const end = earliest(expires, readLifetime(fields.expiresIn)) ?? null;
  return named({ version: LINK_VERSION, id: newLinkId(), url, created: now(), expires: end }, readName(fields.name));
}

export async function importedRecord(id: LinkId, body: Uint8Array, secrets: SecretSource): Promise<LinkRecord> {
  const fields = readFields(body, ['url', 'name', 'created', 'expires']);
  const { created = now(), expires: given = null } = fields;
  if (!isUnixTime(created) || !(given === null || isUnixTime(given)))
    throw badBody('must give created and expires in Unix seconds');
  const { url, expires } = await open(fields.url, secrets);
  const end = earliest(expires, given ?? undefined) ?? null;
  return named({ version: LINK_VERSION, id, url, created, expires: end }, readName(fields.name));
}

/** Checks the body once, and gives a change that can be made to whichever record is current. */
export async function readChange(body: Uint8Array, secrets: SecretSource): Promise<(record: LinkRecord) => LinkRecord> {
  const fields = readFields(body, ['url', 'name', 'expiresIn']);
  const opened = 'url' in fields ? await open(fields.url, secrets) : undefined;
  checkNotExpired(opened?.expires);
  const [name, end] = [readName(fields.name), readLifetime(fields.expiresIn)];
  return (record) => {
    const expires = earliest(opened?.expires, 'expiresIn' in fields ? end : (record.expires ?? undefined)) ?? null;
    return named({ ...record, url: opened?.url ?? record.url, expires }, 'name' in fields ? name : record.name);
  };
}

/** An import skips this, so that it works in any order. */
export async function checkHandedTo(links: LinkStore, record: LinkRecord): Promise<void> {
  const { also = [], thenLink, onFailure } = relayPlanOf(linkSource(record))?.options ?? {};
  const handedTo = [...also.map((id) => ['wire.also', id]), ['wire.then', thenLink], ['wire.failure', onFailure]];
  for (const [option, id] of handedTo) {
    if (id === undefined) continue;
    const other = isLinkId(id) ? await links.get(id) : undefined;
    if (other && hasOption(other, 'wire.retry')) continue;
    const fault = other ? 'a link without wire.retry' : 'the id of no link';
    throw new UrlwireError(
      'bad-parameter',
      `${option} is ${quote(id)}, ${fault}. Give the id of a link with wire.retry.`,
    );
  }
}

const MAX_VALUES = 1000;

export function readValues(body: Uint8Array): string[] {
  const { values } = readFields(body, ['values'], 'values');
  if (Array.isArray(values) && values.length <= MAX_VALUES && values.every((value) => typeof value === 'string'))
    return values;
  throw badBody(`needs values, as a list of up to ${MAX_VALUES} strings`);
}
