import { quote, UrlwireError } from '../base/errors.ts';
import { type Header, headerValues } from '../base/headers.ts';
import { limits } from '../base/limits.ts';
import type { HttpResponse } from '../base/message.ts';
import { isRetryableStatus } from '../base/status.ts';
import { callerGone } from '../http/delay.ts';
import type { Settings } from '../http/settings.ts';
import type { HttpRequest, LogEntry } from '../http/types.ts';
import type { OutgoingRequest } from '../messages/outgoing-request.ts';
import type { RelayPlan } from '../messages/plan.ts';
import { isTrusted } from '../query/source.ts';
import type { BodyMode } from './answer-body.ts';
import { type ChooseBodyMode, type Client, isSafeMethod } from './client.ts';
import { Deadline } from './deadline.ts';
import { type HostList, parseHostList } from './host-list.ts';
import { isRedirect, nextRequest, withAbsoluteLocation } from './redirects.ts';

export interface SendOptions {
  readonly body: BodyMode;
  readonly entry: Pick<LogEntry, 'targetHost' | 'targetStatus'>;
  readonly onHangUp?: HttpRequest['onHangUp'];
  /** Added to the request, or with `hub=auto` to the one that the hub gets. */
  readonly headers?: readonly Header[];
}

export interface Exchange {
  readonly first: OutgoingRequest;
  /** The request that got the answer, after all redirects. */
  readonly last: OutgoingRequest;
  readonly answer: HttpResponse;
  /** For `hub=auto`: the address that the hub was given. */
  readonly topic?: string | undefined;
}

const notAllowed = ({ host, hostname }: URL): string =>
  `The host ${quote(host)} is not on this service's allow list. The operator can seal the URL, or add ${quote(hostname)} to allow (--allow on a local server).`;

const SINGLE_RANGE = /^bytes (\d{1,15})-(\d{1,15})\/(\d+|\*)$/i;
const DESCRIBES_WHOLE_RANGE = /^content-(?:range|length|digest|md5)$/i;

/**
 * For a 206 with one range that is over the body limit, the `Content-Range` of as much as fits. A media player asks
 * for all the rest of a file, and asks again if it gets less, so a long range is cut and not refused.
 */
function shortenedRange(status: number, headers: readonly Header[]): string | undefined {
  if (status !== 206) return undefined;
  const [, first, last, size] = SINGLE_RANGE.exec(headerValues(headers, 'content-range').join()) ?? [];
  const lastThatFits = Number(first) + limits.body - 1;
  return Number(last) > lastThatFits ? `bytes ${first}-${lastThatFits}/${size}` : undefined;
}

function withRangeOfCutBody(answer: HttpResponse): HttpResponse {
  const range = answer.body.length === limits.body ? shortenedRange(answer.status, answer.headers) : undefined;
  if (range === undefined) return answer;
  const headers = answer.headers.filter(([name]) => !DESCRIBES_WHOLE_RANGE.test(name));
  return { ...answer, headers: [...headers, ['Content-Range', range]] };
}

/** Reads the hub and the topic's own address from the topic's answer. */
async function findHub(answer: HttpResponse, url: URL): Promise<{ hub: string; topic: string }> {
  const { status } = answer;
  if (isRetryableStatus(status)) {
    throw new UrlwireError('bad-answer', `The topic answers ${status}, so its hub cannot be found. Try again later.`);
  }
  if (status > 299)
    throw new UrlwireError('no-hub', `The topic answers ${status}, and so names no hub. Check its URL.`);
  const { discover } = await import('./discovery.lazy.ts');
  const { hub, self, feed } = discover(answer, url.href);
  if (hub !== undefined) return { hub, topic: self };
  const fix = feed === undefined ? 'If it has one, give its URL as hub' : `Try its feed, ${quote(feed)}, as topic`;
  throw new UrlwireError('no-hub', `The topic names no hub, in a Link header, a page's head or a feed. ${fix}.`);
}

const withHeaders = (request: OutgoingRequest, more: readonly Header[] | undefined): OutgoingRequest =>
  more ? { ...request, headers: [...request.headers, ...more] } : request;

/** Sends a request and follows its redirects, within the allow list and the timeout. */
export class Exchanger {
  readonly allows: HostList;
  readonly #timeout: number;
  readonly #client: Client;

  constructor({ allow, timeout }: Settings, client: Client) {
    this.allows = parseHostList('allow', allow);
    this.#timeout = timeout;
    this.#client = client;
  }

  /** A trusted definition may call hosts that are not on the allow list. */
  checkAllowed(url: URL, { source }: RelayPlan, { entry }: SendOptions): void {
    entry.targetHost = url.host;
    entry.targetStatus = undefined;
    if (!isTrusted(source.wrapping) && !this.allows(url)) throw new UrlwireError('host-not-allowed', notAllowed(url));
  }

  /** With `hub=auto`, the request fetches the topic, and one timeout covers that and the call to its hub. */
  async exchange(request: OutgoingRequest, plan: RelayPlan, options: SendOptions): Promise<Exchange> {
    const deadline = new Deadline(this.#timeout);
    const send = (first: OutgoingRequest) => this.#follow(withHeaders(first, options.headers), plan, options, deadline);
    // A request with side effects runs to its end, as it does on Lambda, so that the target never gets half of it.
    if (isSafeMethod(request.method) && !plan.atHub) options.onHangUp?.(() => deadline.abort(callerGone()));
    try {
      if (!plan.atHub) return await send(request);
      const fetching: RelayPlan = { ...plan, redirects: 'follow' };
      const { answer, last } = await this.#follow(request, fetching, { ...options, body: 'cut' }, deadline);
      const found = await findHub(answer, last.url);
      return { ...(await send(plan.atHub(found))), topic: found.topic };
    } finally {
      deadline.clear();
    }
  }

  async #follow(first: OutgoingRequest, plan: RelayPlan, options: SendOptions, deadline: Deadline): Promise<Exchange> {
    const { redirects } = plan;
    const chooseBodyMode: ChooseBodyMode = (status, headers) => {
      if (redirects !== 'manual' && isRedirect(status, headers)) return 'none';
      return options.body === 'whole' && shortenedRange(status, headers) ? 'cut' : options.body;
    };
    for (let last = first, followed = 0; ; followed++) {
      this.checkAllowed(last.url, plan, options);
      const answer = withRangeOfCutBody(await this.#client.send(last, deadline, chooseBodyMode));
      options.entry.targetStatus = answer.status;
      if (redirects === 'manual') return { first, last, answer: withAbsoluteLocation(answer, last.url) };
      if (!isRedirect(answer.status, answer.headers)) return { first, last, answer };
      if (followed === limits.redirects) {
        throw new UrlwireError('too-many-redirects', `The target redirects more than ${limits.redirects} times.`);
      }
      last = nextRequest(last, answer, redirects);
    }
  }
}
