import { UrlwireError } from '../base/errors.ts';
import { addUnlessSet, type Header, headersSize, headerValue, toWire, withoutHeader } from '../base/headers.ts';
import { formatSize, limits } from '../base/limits.ts';
import type { Message } from '../base/message.ts';
import { escapeNonAscii } from '../base/percent.ts';
import type { EchoCase } from '../definition/cases.ts';
import type { Echo } from '../definition/echo.ts';
import { DEFAULT_ECHO_TYPE } from '../definition/flat-echo.ts';
import { type Incoming, WebhookEvent } from '../event/event.ts';
import type { Source } from '../query/source.ts';
import { fillTemplates } from '../template/fill.ts';
import { mediaTypeOf } from '../template/syntax.ts';
import { sandboxedHeaders, withoutServiceHeaders } from './header-rules.ts';

/** A short link can be withdrawn, and a cached copy could not. */
export const defaultCaching = ({ wrapping }: Source): string => (wrapping === 'short' ? 'no-store' : 'max-age=3600');

function toResponseHeader(header: Header): Header {
  const [name, value] = header;
  return name.toLowerCase() === 'location' ? [name, escapeNonAscii(value).replaceAll(' ', '%20')] : toWire(header);
}

const isPlainText = (headers: readonly Header[]): boolean =>
  ['text/plain', ''].includes(mediaTypeOf(headerValue(headers, 'content-type') ?? ''));

/** The call as an echo's paths see it. Headers are not in CloudFront's cache key, and only a link is never cached. */
export function echoEvent({ wrapping }: Source, call: Incoming | WebhookEvent): WebhookEvent {
  const event = call instanceof WebhookEvent ? call : new WebhookEvent(call);
  return wrapping === 'short' ? event : event.with({ hidesHeaders: true });
}

/** The headers and body of an echo's own answer, or of a case's. Without an event, placeholders stay as they are. */
export function echoResponse(echo: Echo | EchoCase, source: Source, sandbox: boolean, event?: WebhookEvent): Message {
  const content = echo.template && event ? fillTemplates(echo, DEFAULT_ECHO_TYPE, echoEvent(source, event)) : echo;
  const isCase = !('cases' in echo);
  const dependsOnCall = echo.template || isCase || echo.cases.length > 0;
  const own = dependsOnCall ? withoutHeader(content.headers, 'cache-control') : content.headers;
  const allowed = withoutServiceHeaders(own, source.warnings);
  const headers = (sandbox ? sandboxedHeaders(allowed, source.warnings) : allowed).map(toResponseHeader);
  if (headersSize(headers) > limits.responseHeaders) {
    throw new UrlwireError(
      'headers-too-large',
      `The headers are over ${formatSize(limits.responseHeaders)} together. Move large values into the body.`,
    );
  }
  const varies = dependsOnCall || echo.delay > 0 || typeof echo.status !== 'number';
  addUnlessSet(headers, 'Content-Type', DEFAULT_ECHO_TYPE);
  // A browser that guessed the type could run a caller's text as a page or a script.
  if (echo.template && isPlainText(headers)) addUnlessSet(headers, 'X-Content-Type-Options', 'nosniff');
  addUnlessSet(headers, 'Cache-Control', varies ? 'no-store' : defaultCaching(source));
  return { headers, body: content.body };
}
