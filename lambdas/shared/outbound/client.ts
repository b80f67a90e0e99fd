import { type Agent, type ClientRequest, request as httpRequest, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { NO_BYTES } from '../base/bytes.ts';
import type { UrlwireError } from '../base/errors.ts';
import { type Header, headerValues } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import type { OutgoingRequest } from '../messages/outgoing-request.ts';
import { type BodyMode, readBody } from './answer-body.ts';
import { ConnectionPool, type PoolOptions } from './connections.ts';
import type { Deadline } from './deadline.ts';
import { badAnswer, explainFailure, isDeadConnection, MAX_HEAD_BYTES } from './failures.ts';

/** Given an answer's head, says how much of its body to read. */
export type ChooseBodyMode = (status: number, headers: readonly Header[]) => BodyMode;

interface SendArguments {
  readonly request: OutgoingRequest;
  readonly deadline: Deadline;
  readonly chooseBodyMode: ChooseBodyMode;
}

export const HOP_HEADER = 'Urlwire-Hop';

export const isSafeMethod = (method: string): boolean => method === 'GET' || method === 'HEAD' || method === 'OPTIONS';

function rawHeaders({ method, url, headers, body }: OutgoingRequest, keepAlive: boolean): string[] {
  const raw = ['Host', url.host];
  for (const [name, value] of headers) raw.push(name, value);
  raw.push(HOP_HEADER, '1', 'Connection', keepAlive ? 'keep-alive' : 'close');
  // Without a length, Node would send an empty body in chunks, which many servers refuse.
  if (body.length > 0 || !(isSafeMethod(method) || method === 'DELETE'))
    raw.push('Content-Length', String(body.length));
  return raw;
}

function start(request: OutgoingRequest, socket: Socket, keepAlive: boolean): ClientRequest {
  const { method, url } = request;
  // Node takes any object with `addRequest` for an agent.
  const agent = { keepAlive, addRequest: (outgoing: ClientRequest) => outgoing.onSocket(socket) };
  const outgoing = httpRequest({
    method,
    // Cut from the whole URL, since `search` drops a closing `?`.
    path: url.href.slice(url.href.indexOf('/', 'https://'.length)),
    headers: rawHeaders(request, keepAlive),
    agent: agent as unknown as Agent,
    maxHeaderSize: MAX_HEAD_BYTES,
  });
  // Past its default count, Node silently drops headers.
  outgoing.maxHeadersCount = 0;
  return outgoing;
}

function pairs(raw: readonly string[]): Header[] {
  const headers: Header[] = [];
  for (let at = 0; at < raw.length; at += 2) headers.push([raw[at] ?? '', raw[at + 1] ?? '']);
  return headers;
}

function errorInHead({ statusCode = 0 }: IncomingMessage, headers: readonly Header[]): UrlwireError | undefined {
  if (statusCode < 200 || statusCode > 599) return badAnswer(`has the status ${statusCode}, which cannot be relayed`);
  const isCoded = headerValues(headers, 'transfer-encoding').some((value) => !/^(?:chunked|identity)$/i.test(value));
  return isCoded ? badAnswer('has a transfer coding other than chunked') : undefined;
}

const UPLOAD_SLICE = 64 * 1024;

/** Writes in slices and lets the socket be read between them, since a failed write would lose an early response. */
function upload(outgoing: ClientRequest, body: Uint8Array): void {
  if (outgoing.destroyed) return;
  if (body.length <= UPLOAD_SLICE) outgoing.end(body.length > 0 ? body : undefined);
  else
    outgoing.write(body.subarray(0, UPLOAD_SLICE), () => setImmediate(upload, outgoing, body.subarray(UPLOAD_SLICE)));
}

/** Sends one request and reads one answer. Every outgoing request passes through here. */
export class Client {
  readonly #pool: ConnectionPool;

  constructor(options: PoolOptions = {}) {
    this.#pool = new ConnectionPool(options);
  }

  /** Only a safe request may use an idle connection, since only it may be sent again when that turns out dead. */
  async send(request: OutgoingRequest, deadline: Deadline, chooseBodyMode: ChooseBodyMode): Promise<HttpResponse> {
    const reuse = isSafeMethod(request.method);
    const reused = reuse ? await this.#pool.takeIdle(request.url.origin) : undefined;
    if (deadline.reason) {
      reused?.destroy();
      throw deadline.reason;
    }
    return this.#sendOn(reused, reuse, { request, deadline, chooseBodyMode });
  }

  #sendOn(reused: Socket | undefined, keepAlive: boolean, sending: SendArguments): Promise<HttpResponse> {
    const { request, deadline, chooseBodyMode } = sending;
    return new Promise((resolve, reject) => {
      const outgoing = start(request, reused ?? this.#pool.open(request.url, keepAlive), keepAlive);
      let head: readonly Header[] | undefined;
      let endExcerpt: (() => void) | undefined;
      const fail = (error: Error) => {
        if (endExcerpt) return endExcerpt();
        reject(explainFailure(error, head));
        outgoing.destroy(error);
      };
      deadline.onAbort = fail;
      outgoing.on('error', (error) => {
        if (!isDeadConnection(error)) fail(error);
        else if (head) fail(badAnswer('was cut short'));
        else if (reused) resolve(this.#sendOn(undefined, false, sending));
        else fail(error);
      });
      outgoing.on('upgrade', (_, socket) => {
        socket.destroy();
        fail(badAnswer('switches to another protocol'));
      });
      outgoing.on('response', (answer) => {
        const [status, headers] = [answer.statusCode ?? 0, pairs(answer.rawHeaders)];
        head = headers;
        answer.on('error', () => fail(badAnswer('was cut short')));
        const invalid = errorInHead(answer, headers);
        if (invalid) return fail(invalid);
        const done = (body: Uint8Array, isWhole: boolean) => {
          resolve({ status, headers, body });
          if (!isWhole || !outgoing.writableFinished) outgoing.destroy();
        };
        // Some servers send these a body all the same, and late. On a reused socket it would be the next caller's answer.
        const endsWithHead = request.method === 'HEAD' || status === 204 || status === 304;
        const mode = endsWithHead ? 'none' : chooseBodyMode(status, headers);
        if (mode === 'none') return done(NO_BYTES, false);
        const stop = readBody(answer, mode, done, fail);
        if (mode === 'excerpt') endExcerpt = stop;
      });
      upload(outgoing, request.body);
    });
  }

  close(): void {
    this.#pool.close();
  }
}
