import { NO_BYTES } from '../base/bytes.ts';
import { UrlwireError } from '../base/errors.ts';
import { type Header, headerValue, headerValues, withoutHeader } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import { escapeHighBytes } from '../base/percent.ts';
import { type OutgoingRequest, stripCredentialsAndFragment } from '../messages/outgoing-request.ts';
import type { RedirectMode } from '../messages/plan.ts';

const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const SAFE_ACROSS_ORIGINS = /^(?:accept|content-|range$|user-agent$)/i;
const DESCRIBES_BODY = /^content-(?:type|encoding|language|location)$/i;

export const isRedirect = (status: number, headers: readonly Header[]): boolean =>
  REDIRECT_STATUSES.includes(status) && headerValue(headers, 'location') !== undefined;

const unusable = (fault: string) =>
  new UrlwireError('bad-redirect', `The target redirects to a Location that ${fault}.`);

function locationOf({ headers }: HttpResponse, from: URL): URL {
  const [location = '', ...more] = headerValues(headers, 'location');
  if (more.some((other) => other !== location)) throw unusable('is given twice');
  const escaped = escapeHighBytes(location);
  if (!URL.canParse(escaped, from.href)) throw unusable('is not a valid URL');
  return new URL(escaped, from);
}

export function withAbsoluteLocation(answer: HttpResponse, from: URL): HttpResponse {
  if (answer.status < 300 || answer.status > 399 || headerValue(answer.headers, 'location') === undefined)
    return answer;
  const location: Header = ['Location', locationOf(answer, from).href];
  return { ...answer, headers: [location, ...withoutHeader(answer.headers, 'location')] };
}

/** As in the Fetch standard's HTTP-redirect fetch. */
function turnsIntoGet(method: string, status: number, mode: RedirectMode): boolean {
  if (status === 303) return method !== 'GET' && method !== 'HEAD';
  return (status === 301 || status === 302) && method === 'POST' && mode !== 'hub';
}

export function nextRequest(request: OutgoingRequest, answer: HttpResponse, mode: RedirectMode): OutgoingRequest {
  const url = locationOf(answer, request.url);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') throw unusable('is neither http nor https');
  if (url.port === '0') throw unusable('has the port 0');
  const asGet = turnsIntoGet(request.method, answer.status, mode);
  if (asGet && mode === 'event' && answer.status === 301 && request.body.length > 0) {
    throw new UrlwireError(
      'bad-redirect',
      'The target has moved and took nothing: its 301 would turn the POST into an empty GET. Give url its new address.',
    );
  }
  const mayGoAlong = (name: string) =>
    url.origin === request.url.origin || (SAFE_ACROSS_ORIGINS.test(name) && name !== request.signatureHeader);
  const headers = request.headers.filter(([name]) => mayGoAlong(name) && !(asGet && DESCRIBES_BODY.test(name)));
  stripCredentialsAndFragment(url, headers);
  return asGet ? { ...request, method: 'GET', url, headers, body: NO_BYTES } : { ...request, url, headers };
}
