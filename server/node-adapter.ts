import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { NO_BYTES } from '../lambdas/shared/base/bytes.ts';
import { messageOf, systemCode } from '../lambdas/shared/base/errors.ts';
import { limits } from '../lambdas/shared/base/limits.ts';
import type { HttpResponse } from '../lambdas/shared/base/message.ts';
import { decodeKeepingPlus, escapeHighBytes } from '../lambdas/shared/base/percent.ts';
import { bodyTooLarge, handle } from '../lambdas/shared/http/handle.ts';
import type { Endpoint, HttpRequest, ServiceContext } from '../lambdas/shared/http/types.ts';
import { splitTarget } from '../lambdas/shared/query/split.ts';
import { answerClientError } from './client-errors.ts';
import { DEFAULT_HOST } from './settings.ts';

/** How long a caller may take to send its request, or leave its answer unread. API Gateway allows about the same. */
const REQUEST_TIMEOUT_MS = 30_000;
const STALL_MS = 2000;
const HALF_CLOSE_MS = 200;

function toRequest(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  body: Uint8Array,
  toServicePath: (path: string) => string,
): HttpRequest {
  const { method = 'GET', url = '/', headers } = incoming;
  const [path, query] = splitTarget(escapeHighBytes(url));
  return {
    method,
    origin: `http://${headers.host ?? 'localhost'}`,
    path: toServicePath(decodeKeepingPlus(path)),
    query,
    urlLength: url.length,
    // Only `set-cookie` is a list, and it has no meaning in a request.
    headers: (headers['set-cookie'] ? { ...headers, 'set-cookie': undefined } : headers) as HttpRequest['headers'],
    body,
    onHangUp: (listener) => {
      if (incoming.socket.destroyed) queueMicrotask(listener);
      else outgoing.on('close', () => outgoing.writableEnded || listener());
    },
  };
}

function writeHead(outgoing: ServerResponse, { status, headers }: HttpResponse): ServerResponse {
  const raw: string[] = [];
  for (const [name, value] of headers) raw.push(name, value);
  return outgoing.writeHead(status, raw);
}

/**
 * Closing on unread input resets the connection, and a client that writes its whole body before it reads would lose
 * the answer. So the answer goes out at once, and ends only when the body has, or has stalled.
 */
function sendEarly(incoming: IncomingMessage, outgoing: ServerResponse, response: HttpResponse): void {
  writeHead(outgoing, response).write(response.body);
  const end = () => {
    clearTimeout(stall);
    outgoing.end();
  };
  const stall = setTimeout(end, STALL_MS).unref();
  incoming.on('data', () => stall.refresh()).on('close', end);
}

/** Calls `done` with the body. A body over the limit is discarded, and `done` is called at once with nothing. */
function readBody(incoming: IncomingMessage, done: (body?: Uint8Array) => void): void {
  const chunks: Buffer[] = [];
  let size = 0;
  const finish = () => done(Buffer.concat(chunks));
  const collect = (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size <= limits.body) return;
    incoming.off('data', collect).off('end', finish).resume();
    done();
  };
  incoming.on('data', collect).on('end', finish);
}

/**
 * A caller that half-closes and one that hangs up look alike, except that the first does so right after its request.
 * Only time in which this process was idle counts, so that a busy server does not mistake the one for the other.
 */
function allowHalfClose(server: Server): void {
  const requestedAt = new WeakMap<Socket, number>();
  const idleMs = () => performance.nodeTiming.idleTime;
  Object.assign(server, { httpAllowHalfOpen: true });
  server.on('request', (incoming) => {
    const note = () => requestedAt.set(incoming.socket, idleMs());
    note();
    incoming.on('end', note);
  });
  server.on('connection', (socket) =>
    socket.on('end', () => idleMs() - (requestedAt.get(socket) ?? 0) > HALF_CLOSE_MS && socket.end()),
  );
}

const refuseBody: Endpoint = () => Promise.reject(bodyTooLarge());

interface AdapterOptions {
  /** Gives the path that the service routes by, for a decoded path as it was called. */
  readonly toServicePath?: (path: string) => string;
  readonly requestTimeoutMs?: number;
}

export function createNodeServer(service: ServiceContext, endpoint: Endpoint, adapter: AdapterOptions = {}): Server {
  const { toServicePath = (path) => path, requestTimeoutMs = REQUEST_TIMEOUT_MS } = adapter;
  const options = {
    // Room for a URL over the limit, so that it gets our own 414.
    maxHeaderSize: 4 * limits.url,
    requestTimeout: requestTimeoutMs,
    headersTimeout: requestTimeoutMs,
    connectionsCheckingInterval: requestTimeoutMs / 10,
  };
  const server = createServer(options, (incoming, outgoing) => {
    const answer = async (body?: Uint8Array) => {
      try {
        const request = toRequest(incoming, outgoing, body ?? NO_BYTES, toServicePath);
        const response = await handle(request, service, body ? endpoint : refuseBody);
        if (body || incoming.complete) writeHead(outgoing, response).end(response.body);
        else sendEarly(incoming, outgoing, response);
        if (outgoing.writableLength > 0) outgoing.setTimeout(requestTimeoutMs, () => outgoing.destroy());
      } catch {
        outgoing.destroy();
      }
    };
    const { 'content-length': length, 'transfer-encoding': coding } = incoming.headers;
    if (length === undefined && coding === undefined) void answer(NO_BYTES);
    else if (Number(length) > limits.body) void answer();
    else readBody(incoming, answer);
  });
  allowHalfClose(server);
  // Node would answer an unknown `Expect` with a bare 417 of its own.
  server.on('checkExpectation', (incoming, outgoing) => server.emit('request', incoming, outgoing));
  return server.on('clientError', (error, socket) => answerClientError(error, socket, service));
}

const CHOOSE_PORT = 'Choose another, or 0 for any';

/** Resolves to the server's base URL. */
export async function listen(server: Server, host: string, port: number, ifInUse = CHOOSE_PORT): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const reason = systemCode(cause) === 'EADDRINUSE' ? `the port is in use. ${ifInUse}` : messageOf(cause);
    throw new Error(`Cannot listen on ${host}:${port}: ${reason}.`, { cause });
  }
  const bound = server.address() as AddressInfo;
  // A wildcard address can be listened on, but not called.
  const name = bound.address === '0.0.0.0' || bound.address === '::' ? DEFAULT_HOST : host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${bound.port}`;
}
