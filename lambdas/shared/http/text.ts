// The plain-text answers that the service writes itself.

import { bytesOf, bytesOfByteString, joinBytes, NO_BYTES } from '../base/bytes.ts';
import type { UrlwireError } from '../base/errors.ts';
import { type Header, headerLines } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import { encodePath } from '../base/percent.ts';
import { carriesNoBody } from '../base/status.ts';
import { addCors } from './cors.ts';
import type { RequestContext } from './types.ts';

export const NO_STORE: Header = ['Cache-Control', 'no-store'];

export function textResponse(status: number, text: string | Uint8Array, ...more: Header[]): HttpResponse {
  const headers: Header[] = [
    ['Content-Type', 'text/plain; charset=utf-8'],
    ['X-Content-Type-Options', 'nosniff'],
    NO_STORE,
  ];
  return { status, headers: [...headers, ...more], body: bytesOf(text) };
}

export const errorResponse = ({ status, code, message }: UrlwireError, ...more: Header[]): HttpResponse =>
  textResponse(status, `${message}\n`, ['Urlwire-Error', code], ...more);

/** The URL that the caller used, which a tunnel or CloudFront has changed on the way. */
export function calledUrl({ request, service }: RequestContext): string {
  const { origin, path, query } = request;
  return `${service.settings.publicUrl ?? origin}${encodePath(path)}${query && `?${query}`}`;
}

/** Programs match these labels, so they are fixed. */
function describe(intro: string, { status, headers, body }: HttpResponse, bodyLabel: string): HttpResponse {
  const head = bytesOfByteString(`\n\nStatus code:\n${status}\n\nHeaders:\n${headerLines(headers)}\n\n${bodyLabel}:\n`);
  return textResponse(200, joinBytes([bytesOf(intro), head, carriesNoBody(status) ? NO_BYTES : body]));
}

export function debugEcho(context: RequestContext, response: HttpResponse, bodyLabel = 'Content'): HttpResponse {
  addCors(response.headers);
  return describe(`Request received:\n${calledUrl(context)}${context.request.query ? '' : '?'}`, response, bodyLabel);
}

export const debugAnswer = (answer: HttpResponse): HttpResponse => describe('Response received:', answer, 'Content');
