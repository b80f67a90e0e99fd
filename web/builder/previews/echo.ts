import { isText, NO_BYTES, textOf } from '../../../lambdas/shared/base/bytes.ts';
import { charsetOf } from '../../../lambdas/shared/base/charset.ts';
import { type Header, headerValue, headerValues } from '../../../lambdas/shared/base/headers.ts';
import { limits } from '../../../lambdas/shared/base/limits.ts';
import { carriesNoBody } from '../../../lambdas/shared/base/status.ts';
import type { Echo } from '../../../lambdas/shared/definition/echo.ts';
import type { Gadget } from '../../../lambdas/shared/definition/gadget.ts';
import { WebhookEvent } from '../../../lambdas/shared/event/event.ts';
import { type ChosenAnswer, chooseAnswer } from '../../../lambdas/shared/messages/choose-case.ts';
import { gadgetResponse } from '../../../lambdas/shared/messages/gadget-response.ts';
import { mediaTypeOf } from '../../../lambdas/shared/template/syntax.ts';
import { byId, create } from '../../ui/dom.ts';
import type { PreviewInput } from '../check.ts';
import { bodyText, headText, hintLine, noteLine } from './excerpt.ts';

/** Each preview is a call to the service, so it waits for a pause in the typing. */
const DEBOUNCE_MS = 350;

let timer: ReturnType<typeof setTimeout> | undefined;

const NO_CHARSET = 'Content-Type names no charset, so letters such as é may show wrongly. Add “; charset=utf-8” to it.';

function showHead(text: string, notes: readonly Node[] = []): void {
  clearTimeout(timer);
  Object.assign(byId('echo-head'), { hidden: text === '', textContent: text });
  byId('echo-notes').replaceChildren(...notes);
}

function showBody(body: Uint8Array): void {
  byId('frame').replaceChildren(body.length > 0 ? create('pre', {}, bodyText(body)) : hintLine('It has no body.'));
}

function showHintInstead(text: string): void {
  byId('frame').replaceChildren(hintLine(text));
}

/** A new frame each time: navigating one would put the definition into the page's history. */
function showFrame(url: string, isPage: boolean): void {
  const draw = () => {
    // `credentialless` keeps an echoed Set-Cookie from outliving the preview.
    const frame = create('iframe', {
      sandbox: 'allow-scripts allow-forms',
      credentialless: '',
      title: 'The response',
      class: isPage ? undefined : 'text',
      src: url,
    });
    byId('frame').replaceChildren(frame);
  };
  timer = setTimeout(draw, DEBOUNCE_MS);
}

export function clearEchoPreview(reason: string): void {
  showHead('');
  showHintInstead(reason);
}

/** The types that a browser draws in a frame. It would download the others, or show them poorly. */
const DRAWN_TYPES = /^(?:text\/(?:html|plain)|application\/xhtml\+xml|image\/(?:a?png|jpeg|gif|webp|avif|svg\+xml))$/;

const refusesFrames = (headers: readonly Header[]): boolean =>
  headerValue(headers, 'x-frame-options') !== undefined ||
  /frame-ancestors/i.test(headerValues(headers, 'content-security-policy').join()) ||
  /^\s*attachment/i.test(headerValue(headers, 'content-disposition') ?? '');

/** JSON and XML are UTF-8 unless they say otherwise, and a page may name its charset itself. */
function lacksCharset(type: string, body: Uint8Array): boolean {
  if (!/^text\/(?!xml)/i.test(type) || charsetOf(type) || !isText(body)) return false;
  const text = textOf(body);
  return /\P{ASCII}/u.test(text) && !/^\ufeff|<meta[^>]+charset/i.test(text);
}

function describeChoice({ cases }: Echo, { caseIndex, misses }: ChosenAnswer): HTMLElement[] {
  if (cases.length === 0) return [];
  const times = cases[caseIndex ?? -1]?.times;
  const chosen =
    caseIndex === undefined
      ? 'No case matches, so the response answers.'
      : `Case ${caseIndex + 1} answers${times ? ` the first ${times === 1 ? 'such call' : `${times} such calls`}` : ''}.`;
  return [create('h3', {}, chosen), ...misses.map((miss, at) => hintLine(`Not case ${at + 1}: ${miss}`))];
}

export async function previewEcho(echo: Echo, { source, url, event: call }: PreviewInput): Promise<void> {
  const event = new WebhookEvent(call);
  const answer = await chooseAnswer(echo, source, event);
  const { headers } = answer;
  const statuses = [answer.status].flat();
  const body = statuses.every(carriesNoBody) ? NO_BYTES : answer.body;
  const type = headerValue(headers, 'content-type') ?? '';
  const notes = [...event.notes].map(noteLine);
  if (lacksCharset(type, body)) notes.push(noteLine(NO_CHARSET));
  if (url && refusesFrames(headers))
    notes.push(hintLine('Its headers keep it out of a frame. Open shows it as a browser does.'));
  showHead(headText(`HTTP ${statuses.join(' or ')}`, headers), [...describeChoice(echo, answer), ...notes]);
  const redirects = statuses.some((status) => status >= 300 && status < 400) && headerValue(headers, 'location');
  // A frame can make only a GET without a body.
  if (url === undefined || call.method !== 'GET' || call.body.length > 0) showBody(body);
  else if (url.length > limits.url) showHintInstead('The preview comes back once the URL fits.');
  else if (echo.debug) showFrame(url, false);
  else if (redirects) showHintInstead('It redirects. Use Open to follow it.');
  else if (body.length === 0 || !DRAWN_TYPES.test(mediaTypeOf(type)) || refusesFrames(headers)) showBody(body);
  else showFrame(url, /html|svg/i.test(type));
}

export function previewGadget(gadget: Gadget, { source }: PreviewInput): void {
  const { headers, body } = gadgetResponse(gadget, source);
  showHead(headText('HTTP 200', headers));
  showBody(body);
}
