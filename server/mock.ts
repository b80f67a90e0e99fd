/// <reference lib="esnext.disposable" preserve="true" />
import { parse as parseQuery } from 'node:querystring';
import { answerEcho } from '../lambdas/echo/endpoint.ts';
import { wellFormed } from '../lambdas/shared/base/bytes.ts';
import { charsetOf, decodeField, decodeJsonBody } from '../lambdas/shared/base/charset.ts';
import { UrlwireError } from '../lambdas/shared/base/errors.ts';
import { tryParseJson } from '../lambdas/shared/base/json.ts';
import { type EchoDefinition, writeEcho } from '../lambdas/shared/definition/echo.ts';
import { decompress } from '../lambdas/shared/event/decompress.ts';
import { respond } from '../lambdas/shared/http/respond.ts';
import type { Endpoint, HttpRequest } from '../lambdas/shared/http/types.ts';
import { loadAndCheck } from '../lambdas/shared/messages/check.ts';
import type { CountMatch } from '../lambdas/shared/messages/choose-case.ts';
import { sourceOf } from '../lambdas/shared/wrap/open.ts';
import { warnOfIgnoredFields, warnOnce } from '../lib/warn.ts';
import { createNodeServer, listen } from './node-adapter.ts';
import { DEFAULT_HOST, localSettings } from './settings.ts';

/** A request that a mock has received. */
export interface MockCall {
  readonly method: string;
  /** Percent-decoded, as in `/orders/7`. */
  readonly path: string;
  /** Decoded. A repeated name has a list. */
  readonly query: Readonly<Record<string, string | string[] | undefined>>;
  /** All of them, by lower-case name. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** The bytes as they came. */
  readonly body: Uint8Array;
  /** The body, decompressed and decoded. */
  readonly text: string;
  /** The body's value, or undefined if it is not JSON. */
  readonly json: unknown;
}

export interface Mock extends AsyncDisposable {
  /** Such as `http://127.0.0.1:41234`. Every path below it is the mock's. */
  readonly url: string;
  /** The requests so far, oldest first. */
  readonly calls: () => Promise<MockCall[]>;
  /** Forgets the calls, and counts each case's `times` afresh. */
  readonly reset: () => Promise<void>;
  /** Stops listening, and ends the calls that are under way. */
  readonly close: () => Promise<void>;
}

const ROUTE = '/echo';

function toCall({ method, path, query, headers, body }: HttpRequest): MockCall {
  const type = headers['content-type'];
  let content = body;
  try {
    content = decompress(body, headers['content-encoding']);
  } catch {
    // A test may well send a broken body, and want to see it.
  }
  return {
    method,
    path: path.slice(ROUTE.length),
    query: { ...parseQuery(query, '&', '=', { maxKeys: 0 }) },
    headers,
    body,
    text: wellFormed(decodeField(content, charsetOf(type))),
    json: tryParseJson(decodeJsonBody(content, type)),
  };
}

/**
 * Serves an echo at the root of a free port, with all that a short link's echo can do, and records its calls.
 *
 * @example const api = await mock({ cases: [{ route: 'POST /orders', times: 2, status: 503 }], status: 201 });
 * @throws UrlwireError if the service would refuse the definition
 */
export async function mock(definition: EchoDefinition = {}): Promise<Mock> {
  if (Array.isArray(definition))
    throw new UrlwireError('bad-parameter', 'mock takes an object, and got a list. Write mock({ cases: [...] }).');
  const source = sourceOf(ROUTE, writeEcho(definition), 'short');
  warnOfIgnoredFields('mock', 'echo', definition);
  await loadAndCheck(source);
  for (const warning of source.warnings) warnOnce('mock', warning);

  const received: HttpRequest[] = [];
  const matches = new Map<number, number>();
  const countMatch: CountMatch = (caseIndex, times) => {
    const count = (matches.get(caseIndex) ?? 0) + 1;
    matches.set(caseIndex, count);
    return count <= times;
  };
  const endpoint: Endpoint = (context) => {
    received.push(context.request);
    const call = { ...source, below: context.request.path.slice(`${ROUTE}/`.length), warnings: [] };
    return respond(() => answerEcho(context, call, countMatch), context, call);
  };
  const service = { settings: localSettings({}), secrets: async () => [], log: () => {} };
  const server = createNodeServer(service, endpoint, { toServicePath: (path) => ROUTE + path });
  const url = await listen(server, DEFAULT_HOST, 0);

  const close = () => new Promise<void>((closed) => server.close(() => closed()).closeAllConnections());
  return {
    url,
    calls: async () => received.map(toCall),
    async reset() {
      received.length = 0;
      matches.clear();
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
