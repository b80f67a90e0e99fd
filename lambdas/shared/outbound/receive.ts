// A call as it arrives over HTTP: the part of deciding that needs the request's context, a clock and node:crypto.
import { UrlwireError } from '../base/errors.ts';
import { lazy } from '../base/lazy.ts';
import { calledUrl } from '../http/text.ts';
import type { RequestContext } from '../http/types.ts';
import type { Arrival } from '../messages/decide.ts';
import type { RelayPlan } from '../messages/plan.ts';
import { HOP_HEADER } from './client.ts';

/** Verifying and signing, which need node:crypto and so do not run in a browser. */
export const signatures = lazy('The signature checker', () => import('../event/signatures.lazy.ts'));

export async function arrivalOf(context: RequestContext, { options }: RelayPlan): Promise<Arrival> {
  const { sandbox } = context.service.settings;
  if (options.hmac === undefined && options.from.length === 0) return { sandbox };
  const { verifyCall } = await signatures.load();
  return { sandbox, verify: (event, from) => verifyCall(from, event, calledUrl(context), Date.now()) };
}

const HOP_KEY = HOP_HEADER.toLowerCase();

export function checkNoLoop({ request }: RequestContext): void {
  if (request.headers[HOP_KEY] === undefined) return;
  throw new UrlwireError('loop', 'This call came from urlwire and would go out again. Call the final target directly.');
}
