// Builds the request in the page, with the service's own code, so that a preview sends nothing.
import { textOf } from '../../../lambdas/shared/base/bytes.ts';
import { headerValue } from '../../../lambdas/shared/base/headers.ts';
import { WebhookEvent } from '../../../lambdas/shared/event/event.ts';
import { checksSender } from '../../../lambdas/shared/event/from.ts';
import { parsePath } from '../../../lambdas/shared/event/path.ts';
import { decide } from '../../../lambdas/shared/messages/decide.ts';
import type { RelayPlan } from '../../../lambdas/shared/messages/plan.ts';
import { classifyHost } from '../../../lambdas/shared/outbound/address-class.ts';
import { elementsToCall } from '../../../lambdas/shared/template/filter.ts';
import { byId, create, formatCount } from '../../ui/dom.ts';
import type { PreviewInput } from '../check.ts';
import { type Draft, shownTarget } from '../draft.ts';
import { chatText } from '../webhook/receivers.ts';
import { bodyText, headText, hintLine, noteLine } from './excerpt.ts';
import { offerToSend } from './send.ts';

const ELEMENTS_SHOWN = 3;

/** The page cannot know the server's `--allow-private`. */
const TARGET_WARNINGS = {
  public: '',
  private:
    'The target is private, so the service will refuse to call it, unless a local server has it in --allow-private.',
  'link-local': 'The target is link-local, so the service will refuse to call it.',
};

function describe(plan: RelayPlan, draft: Draft, event: WebhookEvent): HTMLElement[] {
  const decision = decide(plan, event);
  if (decision.kind === 'skip') {
    const { filter } = decision;
    return [
      noteLine(filter ? `Nothing. This event is stopped by ${filter}` : 'Nothing. The template skips this event.'),
    ];
  }
  const { method, url, headers, body } = decision.request;
  const head = headText(`${method} ${shownTarget(draft, url.href)}`, headers);
  const message = draft.hasVariables && chatText(textOf(body), headerValue(headers, 'content-type'));
  const request = create('pre', {}, `${head}\n\n${bodyText(body)}`.trimEnd());
  const warning = TARGET_WARNINGS[classifyHost(url)];
  const bubble = message ? [create('p', { class: 'bubble' }, message)] : [];
  return [...bubble, request, ...(warning ? [noteLine(warning)] : [])];
}

function describeEach(plan: RelayPlan, draft: Draft, event: WebhookEvent, path: string): HTMLElement[] {
  const elements = elementsToCall(event, parsePath(path, 'wire.each', 'bad-parameter'), plan.options.if);
  if (elements.length === 0) return [noteLine(`Nothing. This event has no elements at ${path}.`)];
  return elements
    .slice(0, ELEMENTS_SHOWN)
    .flatMap(({ item }, at) => [
      create('h3', {}, `Element ${at + 1} of ${formatCount(elements.length)}`),
      ...describe(plan, draft, event.with({ item })),
    ]);
}

export function clearRequestPreview(reason: string, isError: boolean): void {
  byId('outgoing').replaceChildren(create('p', { class: isError ? 'note bad' : 'note' }, reason));
  offerToSend();
}

export function previewRequest(plan: RelayPlan, { draft, url, event: incoming }: PreviewInput): void {
  const { each } = plan.options;
  const event = new WebhookEvent(incoming);
  const shown = each === undefined ? describe(plan, draft, event) : describeEach(plan, draft, event, each);
  if (draft.kind === 'req' && draft.definition.sign) shown.push(hintLine('The signature is added when it is sent.'));
  if (checksSender(plan.options)) {
    shown.push(hintLine('No signature is checked here. To try the real URL with a signed event, use urlwire send.'));
  }
  byId('outgoing').replaceChildren(...[...event.notes].map(noteLine), ...shown);
  offerToSend(url === undefined ? undefined : { url, event: incoming });
}
