import { NO_BYTES } from '../shared/base/bytes.ts';
import { quote, UrlwireError } from '../shared/base/errors.ts';
import type { Header } from '../shared/base/headers.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { errorResponse, NO_STORE } from '../shared/http/text.ts';
import type { RequestContext } from '../shared/http/types.ts';
import { soleValue } from '../shared/query/parameters.ts';
import { splitQuery } from '../shared/query/split.ts';
import { sameSecret } from '../shared/secrets/compare.ts';
import { linksToken } from '../shared/wrap/keys.ts';
import type { Link, ServiceSettings, StoredLink } from '../storage/api.ts';
import { claimKey, NO_CALL, rememberedMs } from '../storage/calls/claim.ts';
import { lineOf } from '../storage/calls/state.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import { findRecord, hasOption, isLinkId, isSameLink, type LinkRecord, planOf } from '../storage/link-record.ts';
import { cancelCall, listCalls, replayCall, retryCall, showCall } from './call-actions.ts';
import { resetCounts } from './counts.ts';
import { type Action, currentPause, json } from './owner.ts';
import { checkHandedTo, importedRecord, newRecord, readChange, readValues } from './submission.ts';

const linkOf = ({ id, expires, name }: LinkRecord): Link => ({ id, path: `/s/${id}`, expires, name });

const storedLinkOf = (record: LinkRecord): StoredLink => ({
  ...linkOf(record),
  url: record.url,
  created: record.created,
});

/**
 * Resolves to the link that was there already, if it is the same but for its name. That is no conflict: an import ran
 * twice, or the SDK repeated a write that had worked.
 */
async function add({ links }: GuardedStorage, record: LinkRecord): Promise<LinkRecord | undefined> {
  if (await links.add(record)) return undefined;
  const present = await links.get(record.id);
  if (present?.url === record.url && present.expires === record.expires) return present;
  throw new UrlwireError('link-exists', `Another link has the id ${record.id}. Delete it first.`);
}

const create: Action = async ({ request, service }, storage) => {
  const record = await newRecord(request.body, service.secrets);
  await checkHandedTo(storage.links, record);
  await add(storage, record);
  return json(201, linkOf(record));
};

const restore: Action = async ({ request, service }, storage, id) => {
  if (!isLinkId(id)) throw new UrlwireError('bad-path', `${quote(id)} is not a link id. Use one that urlwire made.`);
  const record = await importedRecord(id, request.body, service.secrets);
  const present = await add(storage, record);
  return json(present ? 200 : 201, linkOf(present ?? record));
};

const list: Action = async ({ request }, { links }) => {
  const cursor = soleValue(splitQuery(request.query), 'cursor');
  if (cursor !== undefined && !isLinkId(cursor)) {
    throw new UrlwireError('bad-parameter', `cursor is ${quote(cursor)}. Use the next of the page before.`);
  }
  const { records, damaged, next = null } = await links.list(cursor);
  return json(200, { links: records.map(storedLinkOf), next, ...(damaged.length > 0 && { damaged }) });
};

const show: Action = async (_, storage, id) => {
  const record = await findRecord(storage.links, id);
  return json(200, { ...storedLinkOf(record), pausedUntil: await currentPause(storage, record) });
};

const update: Action = async ({ request, service }, { links, calls, queue }, id) => {
  let record = await findRecord(links, id);
  const change = await readChange(request.body, service.secrets);
  if (change(record).url !== record.url) await checkHandedTo(links, change(record));
  await resetCounts(calls, change(record));
  // The store refuses only when another change got in first, so each round is progress for somebody.
  while (!isSameLink(record, change(record)) && !(await links.replace(record, change(record))))
    record = await findRecord(links, id);
  if (hasOption(record, 'wire.order') && change(record).url !== record.url) {
    // If the order is now off, the other calls need not wait until the first is next tried.
    const { driver } = await lineOf(calls, record.id).read();
    if (driver) await queue.wake([{ link: record.id, id: driver }]);
  }
  return json(200, storedLinkOf(change(record)));
};

const remove: Action = async (_, { links, calls, queue }, id) => {
  const existed = isLinkId(id) && (await links.delete(id));
  // Also when the link is gone already, so that a delete which failed halfway can be repeated.
  // What a busy store leaves is the worker's job: the owner may know the link only by its name, which is gone.
  if (isLinkId(id) && !(await calls.clear(id).catch(() => false))) await queue.wake([{ link: id }]);
  const headers: Header[] = existed ? [NO_STORE] : [NO_STORE, ['Urlwire-Warning', 'There was no such link.']];
  return { status: 204, headers, body: NO_BYTES };
};

const CLAIMS_AT_ONCE = 25;

/** Has `wire.once` remember values as sent, such as those of the entries that a feed has when one begins to follow it. */
const remember: Action = async ({ request }, { links, calls, now }, id) => {
  const link = await findRecord(links, id);
  const keys = readValues(request.body).map((value) => claimKey('once', value));
  const expires = now() + rememberedMs((await planOf(link)).options.within);
  const claim = (key: string) => calls.claim({ link: link.id, id: NO_CALL, key }, now(), expires);
  while (keys.length > 0) await Promise.all(keys.splice(0, CLAIMS_AT_ONCE).map(claim));
  return { status: 204, headers: [NO_STORE], body: NO_BYTES };
};

/** By the path below `/links`, with a star for each id, and then by method. */
const ACTIONS = new Map<string, Record<string, Action>>([
  ['', { GET: list, HEAD: list, POST: create }],
  ['*', { GET: show, HEAD: show, PUT: restore, PATCH: update, DELETE: remove }],
  ['*/calls', { GET: listCalls, HEAD: listCalls }],
  ['*/calls/*', { GET: showCall, HEAD: showCall }],
  ['*/calls/*/replay', { POST: replayCall }],
  ['*/calls/*/retry', { POST: retryCall }],
  ['*/calls/*/cancel', { POST: cancelCall }],
  ['*/once', { POST: remember }],
]);

async function isOwner({ request, service }: RequestContext): Promise<boolean> {
  const [, given] = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? '') ?? [];
  if (given === undefined) return false;
  const [current = ''] = await service.secrets();
  return sameSecret(given, await linksToken(current));
}

function refuse({ logEntry }: RequestContext, error: UrlwireError, header: Header): HttpResponse {
  logEntry.error = error.code;
  return errorResponse(error, header);
}

export async function manageLinks(
  context: RequestContext,
  storage: GuardedStorage,
  settings: ServiceSettings,
): Promise<HttpResponse> {
  if (!(await isOwner(context))) {
    const message =
      "/links needs Authorization: Bearer with the token derived from this service's secret. Check URLWIRE_KEY.";
    return refuse(context, new UrlwireError('bad-token', message), ['WWW-Authenticate', 'Bearer']);
  }
  const { path, method } = context.request;
  if (path === '/links/settings' && method === 'GET') return json(200, settings);
  const segments = path.slice('/links/'.length).replace(/\/$/, '').split('/');
  const actions = ACTIONS.get(segments.map((segment, at) => (segment && at % 2 === 0 ? '*' : segment)).join('/'));
  if (!actions)
    throw new UrlwireError('not-found', 'There is no such path. Below a link there are only /calls and /once.');
  const [id = '', , callId = ''] = segments;
  const action = Object.hasOwn(actions, method) ? actions[method] : undefined;
  if (action) return action(context, storage, id, callId);
  const allowed = Object.keys(actions).join(', ');
  const error = new UrlwireError('method-not-allowed', `This path takes only ${allowed}.`);
  return refuse(context, error, ['Allow', allowed]);
}
