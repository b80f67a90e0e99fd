import type { Route } from '../../routes.ts';
import { NO_BYTES } from '../base/bytes.ts';
import { addUnlessSet, type Header } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import type { HttpRequest } from './types.ts';

export function answerPreflight({ method, headers }: HttpRequest, route: Route | undefined): HttpResponse | undefined {
  const askedMethod = method === 'OPTIONS' ? headers['access-control-request-method'] : undefined;
  if (askedMethod === undefined) return undefined;
  const allowed: Header[] = [
    ['Access-Control-Allow-Origin', headers.origin ?? '*'],
    ['Access-Control-Allow-Methods', askedMethod],
    ['Access-Control-Max-Age', '3600'],
    ['Vary', 'Origin, Access-Control-Request-Method, Access-Control-Request-Headers'],
  ];
  const askedHeaders = headers['access-control-request-headers'];
  if (askedHeaders) allowed.push(['Access-Control-Allow-Headers', askedHeaders]);
  // An echo may mock an API that takes credentials. A relay never lets a page use them.
  if (route?.function === 'echo') allowed.push(['Access-Control-Allow-Credentials', 'true']);
  return { status: 200, headers: allowed, body: NO_BYTES };
}

export function addCors(headers: Header[]): void {
  addUnlessSet(headers, 'Access-Control-Allow-Origin', '*');
  addUnlessSet(headers, 'Access-Control-Expose-Headers', '*');
}
