// Has the service call a hub or a feed, and waits for the result.
import { setTimeout as sleep } from 'node:timers/promises';
import { quote } from '../../lambdas/shared/base/errors.ts';
import type { CallDetails, Link } from '../../lambdas/storage/api.ts';
import { getCall } from '../../lib/calls.ts';
import type { Service } from '../links/service.ts';

export interface WaitOptions {
  readonly service: Service;
  readonly seconds: number;
  readonly signal: AbortSignal;
  readonly report: (progress: string) => void;
}

/** Each round makes two requests, under a throttle that real webhooks share. */
const MAX_POLL_INTERVAL_MS = 2000;

/** Calls the link as its schedule will, and resolves to the id of that call. */
async function trigger({ base }: Service, { path }: Link): Promise<string> {
  const answer = await fetch(base + path, { redirect: 'error' });
  const [call, text] = [answer.headers.get('urlwire-call'), await answer.text()];
  if (answer.ok && call) return call;
  throw new Error(`The service answered the link's first call with ${answer.status}: ${text.trim()}`);
}

/** What to report of a call that has not been delivered: why its last try failed, if it did. Throws if it has ended. */
export function progressOf({ outcome, tries, reason }: CallDetails, target: string, whileTrying: string): string {
  const { status, error, answer = '' } = tries.at(-1) ?? {};
  const excerpt = answer.trim() && `: ${quote(answer.trim())}`;
  const failure = status === undefined ? (error ?? reason) : `${target} answered ${status}${excerpt}.`;
  if (outcome !== 'pending') throw new Error(failure ?? whileTrying);
  const isHandingOver = status !== undefined && status < 300;
  return failure === undefined || isHandingOver ? whileTrying : `${failure} Trying again.`;
}

/** Calls a link, and checks on that call until there is a result. Each change in its progress is reported. */
export async function callAndWait<Result>(
  link: Link,
  { service, seconds, signal, report }: WaitOptions,
  check: (call: CallDetails) => Promise<{ result: Result } | { progress: string; ifLate: string }>,
): Promise<Result> {
  const id = await trigger(service, link);
  const deadline = Date.now() + seconds * 1000;
  let lastReported = '';
  for (let pause = 20; ; pause = Math.min(2 * pause, MAX_POLL_INTERVAL_MS)) {
    const found = await check(await getCall(service.base, service.secret, link.id, id));
    if ('result' in found) return found.result;
    if (found.progress !== lastReported) report(found.progress);
    lastReported = found.progress;
    const left = deadline - Date.now();
    if (left <= 0) throw new Error(found.ifLate);
    await sleep(Math.min(pause, left), undefined, { signal }).catch(() => {
      throw new Error('Interrupted.');
    });
  }
}
