// The endpoint and the worker over any stores, with a real target, and with a clock and a queue that the test moves.
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { Worker } from '../../../../lambdas/deliver/worker.ts';
import { linksEndpoint } from '../../../../lambdas/links/endpoint.ts';
import { handle } from '../../../../lambdas/shared/http/handle.ts';
import { fromGatewayEvent } from '../../../../lambdas/shared/http/lambda.ts';
import { defaultSettings } from '../../../../lambdas/shared/http/settings.ts';
import { Client } from '../../../../lambdas/shared/outbound/client.ts';
import { Relay } from '../../../../lambdas/shared/outbound/relay.ts';
import { gatewayEvent } from '../../../support/gateway-event.ts';
import { listen } from '../../../support/http.ts';
import { bearer, SECRET } from '../../../support/wrapping.ts';

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

/** `target.answer(request)` gives `{ status, headers, body }` or `{ reset: true }`, and may be asynchronous. */
async function startTarget(now) {
  const target = { received: [], answer: () => ({}) };
  const server = await listen(
    http.createServer(async (request, response) => {
      const { url, headers } = request;
      const bytes = await buffer(request);
      const received = { url, headers, bytes, text: bytes.toString(), at: now(), id: headers['urlwire-delivery'] };
      target.received.push(received);
      const answer = await target.answer(received);
      received.status = answer.reset ? 0 : (answer.status ?? 200);
      if (answer.reset) request.socket.resetAndDestroy();
      else response.writeHead(answer.status ?? 200, answer.headers).end(answer.body);
    }),
  );
  onTestFinished(server.close);
  return Object.assign(target, { url: server.url, port: server.port });
}

/** @param open gives `{ links, calls }`. Each time it is called, they are other clients of the same data */
export async function startRig(open) {
  let time = Date.now();
  const now = () => time;
  const target = await startTarget(now);
  const client = new Client({ allowPrivate: [`127.0.0.1:${target.port}`] });
  const relay = new Relay(defaultSettings, client);
  const [logs, messages, made] = [[], [], new Set()];
  const log = (entry) => logs.push(entry);
  const queue = {
    async wake(wakeUps) {
      for (const wakeUp of wakeUps) if (made.has(wakeUp.link)) messages.push({ wakeUp, due: time });
    },
  };

  /** One process: the endpoint and a worker. */
  function instance(parts) {
    const storage = { queue, now, ...parts };
    const endpoint = linksEndpoint(storage, relay);
    async function send(path, { method = 'POST', headers = {}, body = '' } = {}) {
      const bytes = Buffer.from(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
      const request = fromGatewayEvent(gatewayEvent(path, { method, headers, body: bytes }));
      const answer = await handle(request, { settings: defaultSettings, secrets: async () => [SECRET], log }, endpoint);
      const { 'Urlwire-Call': id, 'Urlwire-Error': error } = Object.fromEntries(answer.headers);
      return { status: answer.status, id, error, text: Buffer.from(answer.body).toString() };
    }
    return { send, worker: new Worker(storage, { relay, settings: defaultSettings, log }) };
  }

  const stores = await open();
  const { send, worker } = instance(stores);
  async function ask(method, path, body = '') {
    const { status, error, text } = await send(path, { method, body, headers: bearer() });
    return status < 300 ? text && JSON.parse(text) : { error };
  }
  onTestFinished(async () => {
    client.close();
    for (const id of made) await Promise.all([stores.links.delete(id), stores.calls.clear(id)]);
  });

  /** A definition that forwards to the target. */
  const hook = (options, path = '') => `/req?method=POST&wire.forward=1&url=${target.url}${path}&${options}`;

  async function link(url, more = {}) {
    const { id, path } = await ask('POST', '/links', { url, ...more });
    made.add(id);
    const own = `/links/${id}`;
    return {
      id,
      path,
      post: (body = {}, headers = {}) => send(path, { body, headers }),
      change: (changes) => ask('PATCH', own, changes),
      delete: () => ask('DELETE', own),
      calls: async (query = '') => (await ask('GET', `${own}/calls?${query}`)).calls,
      call: (call) => ask('GET', `${own}/calls/${call}`),
      show: () => ask('GET', own),
      retry: (call) => ask('POST', `${own}/calls/${call}/retry`),
      cancel: (call) => ask('POST', `${own}/calls/${call}/cancel`),
      replay: (call) => ask('POST', `${own}/calls/${call}/replay`),
    };
  }

  /** Moves the clock on, and hands each wake-up that falls due to all of `workers` at once. */
  async function pass(ms, workers = [worker]) {
    const end = time + ms;
    for (messages.sort((a, b) => a.due - b.due); messages[0]?.due <= end; messages.sort((a, b) => a.due - b.due)) {
      time = Math.max(time, messages[0].due);
      const batch = messages.splice(0, messages.findLastIndex(({ due }) => due <= time) + 1);
      const deliver = async ({ wakeUp }) => {
        const asked = await Promise.all(workers.map((one) => one.wake(wakeUp).catch(() => time + 30 * SECOND)));
        // As in a queue, a message is gone once any of those who got it says that it is done.
        if (!asked.includes(undefined)) messages.push({ wakeUp, due: Math.min(...asked) });
      };
      await Promise.all(batch.map(deliver));
    }
    time = end;
  }

  /** Moves the clock on while nothing runs. */
  const sleep = (ms) => {
    time += ms;
  };
  return { now, target, logs, messages, queue, stores, instance, send, ask, worker, hook, link, pass, sleep };
}

export const gapsOf = ({ received }) => received.slice(1).map(({ at }, before) => at - received[before].at);

/** The bodies that the target has answered with a 200, at this path. */
export const takenBy = ({ received }, path = '/') =>
  received.filter(({ status, url }) => status === 200 && url === path).map(({ text }) => text);

export const numbers = (count) => Array.from({ length: count }, (_, n) => `${n}`);

/** A target's `answer` that takes `count` requests in each window of `ms`, as Discord does. */
export function rateLimit(count, ms) {
  let window = { end: 0, used: 0 };
  return ({ at }) => {
    if (at >= window.end) window = { end: at + ms, used: 0 };
    if (++window.used <= count) return {};
    return { status: 429, headers: { 'retry-after': Math.ceil((window.end - at) / 1000) } };
  };
}

export const outcomesOf = async (link) => (await link.calls()).map(({ outcome }) => outcome).sort();
