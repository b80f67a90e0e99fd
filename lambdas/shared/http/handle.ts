import { findRoute } from '../../routes.ts';
import { NO_BYTES } from '../base/bytes.ts';
import { UrlwireError } from '../base/errors.ts';
import { addUnlessSet } from '../base/headers.ts';
import { formatSize, limits } from '../base/limits.ts';
import type { HttpResponse } from '../base/message.ts';
import { carriesNoBody } from '../base/status.ts';
import { checkNoDotSegment } from '../query/address.ts';
import { addCors, answerPreflight } from './cors.ts';
import { monotonicMs } from './delay.ts';
import { errorLogFields, toUrlwireError } from './errors.ts';
import { errorResponse } from './text.ts';
import type { Endpoint, HttpRequest, LogEntry, RequestContext, ServiceContext } from './types.ts';

export const urlTooLong = () =>
  new UrlwireError('url-too-long', `The URL is over ${formatSize(limits.url)}. Pack it, or make it a short link.`);

export const bodyTooLarge = () =>
  new UrlwireError('body-too-large', `The request's body is over ${formatSize(limits.body)}. Send less.`);

function checkRequest({ path, urlLength, body }: HttpRequest): void {
  if (urlLength > limits.url) throw urlTooLong();
  if (body.length > limits.body) throw bodyTooLarge();
  checkNoDotSegment(path);
}

function logAndAnswer(thrown: unknown, entry: LogEntry): HttpResponse {
  const error = toUrlwireError(thrown);
  Object.assign(entry, errorLogFields(error));
  return errorResponse(error);
}

/** Adds CORS headers and Content-Length, and drops the body where HTTP allows none. */
export function finalizeResponse({ status, headers, body }: HttpResponse, method: string): HttpResponse {
  addCors(headers);
  const bodiless = carriesNoBody(status);
  // A relayed HEAD has no body to measure, and must not claim that its GET would be empty.
  const hasLength = status !== 204 && status !== 304 && (method !== 'HEAD' || body.length > 0);
  // Content-Length goes last, since Node re-encodes a Content-Disposition that follows it.
  if (hasLength) addUnlessSet(headers, 'Content-Length', String(bodiless ? 0 : body.length));
  return { status, headers, body: bodiless || method === 'HEAD' ? NO_BYTES : body };
}

/** Takes a request from an adapter through its endpoint. Never rejects: an error becomes a response. */
export async function handle(request: HttpRequest, service: ServiceContext, endpoint: Endpoint): Promise<HttpResponse> {
  const route = findRoute(request.path);
  // The route, not the path, which may hold a short link's id or a mistyped query.
  const logEntry: LogEntry = { method: request.method, route: route?.path ?? '(none)', status: 0, durationMs: 0 };
  const context: RequestContext = { request, route, service, started: monotonicMs(), logEntry };
  let response = answerPreflight(request, route);
  try {
    if (!response) checkRequest(request);
    response ??= await endpoint(context);
  } catch (error) {
    response = logAndAnswer(error, logEntry);
  }
  logEntry.status = response.status;
  logEntry.durationMs = Math.round(monotonicMs() - context.started);
  service.log(logEntry);
  return finalizeResponse(response, request.method);
}
