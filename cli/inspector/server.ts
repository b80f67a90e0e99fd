// The inspector's server. Any page in the browser, and any user of the machine, can reach a loopback port.

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { html, icon, policy } from '#inspector-page';
import { UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { splitTarget } from '../../lambdas/shared/query/split.ts';
import { sameSecret } from '../../lambdas/shared/secrets/compare.ts';
import { listen } from '../../server/node-adapter.ts';
import { describeFailure, PacedService } from '../links/paced-service.ts';
import type { Service } from '../links/service.ts';
import { createApi } from './api.ts';

const HOST = '127.0.0.1';

const HEADERS = {
  'Content-Security-Policy': policy,
  'Cache-Control': 'no-store',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string;
}

const FILES = new Map<string, Reply>([
  ['/', { status: 200, type: 'text/html; charset=utf-8', body: html }],
  ['/favicon.ico', { status: 200, type: 'image/svg+xml', body: icon }],
]);

const json = (value: unknown): Reply => ({ status: 200, type: 'application/json', body: JSON.stringify(value) });
const refusal = (status: number, body: string): Reply => ({ status, type: 'text/plain; charset=utf-8', body });

const UNAUTHORIZED = refusal(
  401,
  'The inspector\'s address works once. Open the latest that "urlwire inspect" printed.',
);

/** A 401 or 403 of the service's must not be mistaken for the inspector's own. */
const failure = (error: unknown): Reply =>
  refusal(error instanceof UrlwireError && error.status === 404 ? 404 : 502, describeFailure(error));

const newToken = (): string => randomBytes(24).toString('base64url');

const bears = ({ authorization = '' }: IncomingHttpHeaders, token: string): boolean =>
  sameSecret(authorization.replace(/^Bearer /, ''), token);

/**
 * `Host` stops a stranger's name that resolves to loopback, and `Origin` a page on another port. The port in `Host`
 * is left free, so that it can be forwarded over SSH.
 */
function isOwnRequest({ host = '', origin }: IncomingHttpHeaders): boolean {
  return /^(?:127\.0\.0\.1|localhost)(?::\d+)?$/.test(host) && (origin === undefined || origin === `http://${host}`);
}

interface InspectorOptions {
  readonly port: number;
  /** Called with a new one-time link each time the last one is used. */
  readonly onUsed: (next: string) => void;
}

export async function startInspector(service: Service, { port, onUsed }: InspectorOptions) {
  const closing = new AbortController();
  const api = createApi(service, new PacedService(service, closing.signal));
  // The printed token is traded, once, for a key that the page sends in a header. A cookie would also go to every other
  // port of this machine, where a request bin or a server under development could see it.
  let token = newToken();
  const key = newToken();
  // In the fragment, the token reaches no log and no Referer, and a preview of the link does not use it up.
  const link = () => `${origin}/#token=${token}`;

  async function answer({ method = '', url = '', headers }: IncomingMessage): Promise<Reply> {
    if (!isOwnRequest(headers)) return refusal(403, `The inspector answers only its own page, at ${HOST}.`);
    const [path, query] = splitTarget(url);
    const file = FILES.get(path);
    if (file) return file;
    if (method === 'POST' && path === '/session') {
      if (!bears(headers, token)) return UNAUTHORIZED;
      token = newToken();
      onUsed(link());
      return json({ key });
    }
    return bears(headers, key) ? json(await api(method, path, new URLSearchParams(query))) : UNAUTHORIZED;
  }

  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer(request).catch(failure);
    response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
  });
  const origin = await listen(server, HOST, port, 'Leave out --port');
  return {
    link: link(),
    async close(): Promise<void> {
      closing.abort();
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
