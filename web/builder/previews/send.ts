// "Send it now": a real call to the URL, and its answer.
import { messageOf } from '../../../lambdas/shared/base/errors.ts';
import type { Header } from '../../../lambdas/shared/base/headers.ts';
import { limits } from '../../../lambdas/shared/base/limits.ts';
import type { Incoming } from '../../../lambdas/shared/event/event.ts';
import { byId, create } from '../../ui/dom.ts';
import { bodyText, headText, hintLine } from './excerpt.ts';

interface SampleCall {
  readonly url: string;
  readonly event: Incoming;
}

let ready: SampleCall | undefined;
let underWay: AbortController | undefined;

/** Gives up a call that is still under way, since its answer would not be to what the page now shows. */
export function offerToSend(next?: SampleCall): void {
  underWay?.abort();
  underWay = undefined;
  ready = next;
  byId<HTMLButtonElement>('send').disabled = !next || next.url.length > limits.url;
  byId('answer').replaceChildren();
}

async function call({ url, event: { method, headers, body } }: SampleCall, signal: AbortSignal): Promise<Node[]> {
  const started = performance.now();
  const response = await fetch(url, {
    method,
    signal,
    headers: Object.entries(headers).map(([name, value = '']): [string, string] => [name, value]),
    body: body.length > 0 ? body.slice() : null,
    cache: 'no-store',
    credentials: 'omit',
    redirect: 'manual',
  });
  if (response.type === 'opaqueredirect') {
    return [create('p', {}, 'It answered with a redirect, which only curl can show.')];
  }
  const text = bodyText(new Uint8Array(await response.arrayBuffer()));
  const summary = `${response.status} in ${Math.round(performance.now() - started)} ms`;
  const code = response.headers.get('urlwire-error');
  if (code !== null) {
    return [create('h3', { class: 'bad' }, `urlwire answered ${summary}: ${code}`), create('pre', {}, text)];
  }
  return [
    create('h3', {}, `Answered ${summary}`),
    text ? create('pre', {}, text) : hintLine('It has no body.'),
    create('pre', { class: 'head' }, headText(`HTTP ${response.status}`, [...response.headers] as Header[])),
  ];
}

async function send(): Promise<void> {
  if (!ready || underWay) return;
  underWay = new AbortController();
  const { signal } = underWay;
  byId('answer').replaceChildren('Sending…');
  const shown = await call(ready, signal).catch((error) => [
    create('p', { class: 'bad' }, `The service did not answer: ${messageOf(error)}`),
  ]);
  if (signal.aborted) return;
  underWay = undefined;
  byId('answer').replaceChildren(...shown);
}

byId('send').addEventListener('click', send);
