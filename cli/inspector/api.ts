// All that the page may ask of the service. Nothing else is passed on.

import { messageOf, quote, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { joinHeaders } from '../../lambdas/shared/base/headers.ts';
import { encode } from '../../lambdas/shared/base/percent.ts';
import { decompress } from '../../lambdas/shared/event/decompress.ts';
import { splitTarget } from '../../lambdas/shared/query/split.ts';
import { hasExpired } from '../../lambdas/shared/wrap/expiry.ts';
import type { CallDetails, CallPage, CallSummary, Link, LinkPage, StoredLink } from '../../lambdas/storage/api.ts';
import { failedCallsToReplay } from '../../lib/failed-calls.ts';
import { type InspectedCall, type LinkListing, type LinkView, MAX_COUNTED_FAILURES } from '../../lib/link-views.ts';
import type { PacedService } from '../links/paced-service.ts';
import { linkUrl, type Service } from '../links/service.ts';
import { keepsCalls } from '../links/stored.ts';

const BIN = '/echo?wire.keep=7d';

const RECENT_MS = 24 * 3600 * 1000;

const FAILURES = /^GET \/links\/\w+\/failures$/;
const CALLS = /^GET \/links\/\w+\/calls$/;
const ONE_CALL = /^GET \/links\/\w+\/calls\/[\w-]+$/;
const CALL_ACTION = /^POST \/links\/\w+\/calls\/[\w-]+\/(?:replay|retry|cancel)$/;

type GetJson = <Answer>(path: string) => Promise<Answer>;

type Api = (method: string, path: string, query: URLSearchParams) => Promise<unknown>;

const byName = (one: StoredLink, other: StoredLink): number =>
  Number(one.name === undefined) - Number(other.name === undefined) ||
  (one.name ?? '').localeCompare(other.name ?? '', 'en', { numeric: true }) ||
  other.created - one.created;

/** A call may fail days after it came, so all failed calls are read and not only the newest. */
async function countFailures(read: GetJson, callsPath: string): Promise<number> {
  const calls = new Map<string, CallSummary>();
  const failures = () => failedCallsToReplay([...calls.values()], Date.now() - RECENT_MS);
  async function readWhile(outcome: string, isWanted: (cursor: string) => boolean): Promise<void> {
    for (let cursor: string | null = ''; cursor !== null && isWanted(cursor); ) {
      const page: CallPage = await read(`${callsPath}?outcome=${outcome}&cursor=${cursor}`);
      for (const call of page.calls) calls.set(call.id, call);
      cursor = page.next;
    }
  }
  await readWhile('failed', () => failures().length <= MAX_COUNTED_FAILURES);
  // A call that version 0.2.0 ended has no `endedAt`, and only a later call shows that it was replayed.
  await readWhile('', (cursor) => failures().some(({ id, endedAt }) => !endedAt && (cursor === '' || id < cursor)));
  return failures().length;
}

function inspect(call: CallDetails): InspectedCall {
  const body = Buffer.from(call.event.base64, 'base64');
  const encoding = joinHeaders(call.event.headers)['content-encoding'] ?? '';
  try {
    const content = decompress(body, encoding);
    if (content !== body) return { call, decompressed: Buffer.from(content).toString('base64') };
    const fault = `The body is shown as it came, since urlwire cannot undo the Content-Encoding ${quote(encoding)}.`;
    return /^(?:identity)?$/i.test(encoding) ? { call } : { call, fault };
  } catch (error) {
    return { call, fault: messageOf(error) };
  }
}

export function createApi(service: Service, paced: PacedService): Api {
  const viewOf = (link: StoredLink, all: readonly StoredLink[]): LinkView => ({
    id: link.id,
    name: link.name,
    url: linkUrl(service, link),
    route: splitTarget(link.url)[0].split('/')[1] ?? '',
    keepsCalls: keepsCalls(link),
    hasExpired: hasExpired(link.expires),
    handedBy: all.filter(({ url }) => url.includes(link.id)).map(({ id }) => id),
  });

  async function readLinks(read: GetJson) {
    const pages: LinkPage[] = [];
    for (let cursor: string | null = ''; cursor !== null; cursor = pages.at(-1)?.next ?? null) {
      pages.push(await read<LinkPage>(`/links?cursor=${encode(cursor)}`));
    }
    return { links: pages.flatMap(({ links }) => links), damaged: pages.flatMap(({ damaged = [] }) => damaged) };
  }

  async function list(read: GetJson): Promise<LinkListing> {
    const { links, damaged } = await readLinks(read);
    return { service: service.publicBase, links: links.sort(byName).map((link) => viewOf(link, links)), damaged };
  }

  async function makeBin(read: GetJson): Promise<Pick<Link, 'id'>> {
    const taken = new Set((await readLinks(read)).links.map(({ name }) => name));
    let name = 'bin';
    for (let number = 2; taken.has(name); number++) name = `bin-${number}`;
    const { id } = await paced.request<Link>('POST', '/links', { url: BIN, name });
    return { id };
  }

  return async (method, path, query) => {
    const read: GetJson = (target) => (query.has('poll') ? paced.poll(target) : paced.request('GET', target));
    const route = `${method} ${path}`;
    if (route === 'GET /links') return list(read);
    if (route === 'POST /bins') return makeBin(read);
    if (FAILURES.test(route)) return countFailures(read, path.replace(/failures$/, 'calls'));
    if (ONE_CALL.test(route)) return inspect(await read(path));
    if (CALL_ACTION.test(route)) return paced.request(method, path);
    if (!CALLS.test(route)) throw new UrlwireError('not-found', 'The inspector has no such route.');
    return read(`${path}?outcome=${encode(query.get('outcome') ?? '')}&cursor=${encode(query.get('cursor') ?? '')}`);
  };
}
