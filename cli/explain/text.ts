import { bytesOf, isText, textOf } from '../../lambdas/shared/base/bytes.ts';
import { describeMessage, type Message } from '../../lambdas/shared/base/message.ts';
import type { WebhookEvent } from '../../lambdas/shared/event/event.ts';
import type { OutgoingRequest } from '../../lambdas/shared/messages/outgoing-request.ts';
import type { RelayPlan } from '../../lambdas/shared/messages/plan.ts';

export const SAMPLE_HINT = 'To try an event, give explain -d, -H or -X.';

export const lines = (texts: readonly (string | false | undefined)[]): string => texts.filter(Boolean).join('\n');

export function showMessage(firstLine: string, { headers, body }: Message): string {
  const shown = isText(body) ? body : bytesOf(`(${body.length} bytes that are not UTF-8 text)`);
  return `${firstLine}${textOf(describeMessage('', { headers, body: shown }))}`.trimEnd();
}

export function showRequest({ atHub }: RelayPlan, request: OutgoingRequest): string {
  const { href } = request.url;
  if (atHub) return showMessage(`POST <the hub that ${href} names>`, atHub({ hub: href, topic: href }));
  return showMessage(`${request.method} ${href}`, request);
}

/** What filling the templates noticed, such as an ambiguous date. */
export const showNotes = ({ notes }: WebhookEvent): string => [...notes].map((note) => `\nNote: ${note}`).join('');
