// Has the service call a hub or a feed, and waits for the result.
import { setTimeout as sleep } from 'node:timers/promises';
import { quote } from '../../lambdas/shared/base/errors.ts';
import type { CallDetails, Link } from '../../lambdas/storage/api.ts';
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
export async function trigger({ base }: Service, { path }: Link): Promise<string> {
  const answer = await fetch(base + path, { redirect: 'error' });
  const [call, text] = [answer.headers.get('urlwire-call'), await answer.text()];
  if (answer.ok && call) return call;
  throw new Error(`The service answered the link's first call with ${answer.status}: ${text.trim()}`);
}

/** Why a call's last try failed. Undefined before its first, and while a 2xx answer is being handed over. */
export function failureOf({ outcome, tries, reason }: CallDetails, target: string): string | undefined {
  const { status, error, answer = '' } = tries.at(-1) ?? {};
  if (outcome === 'pending' && status !== undefined && status < 300) return undefined;
  const excerpt = answer.trim() && `: ${quote(answer.trim())}`;
  const failure = status === undefined ? (error ?? reason) : `${target} answered ${status}${excerpt}.`;
  return failure !== undefined && outcome === 'pending' ? `${failure} Trying again.` : failure;
}

type ProgressCheck<Result> = () => Promise<{ result: Result } | { progress: string; ifLate: string }>;

/** Repeats a check until it has a result, and reports each change in its progress. */
export async function waitFor<Result>(
  { seconds, signal, report }: WaitOptions,
  check: ProgressCheck<Result>,
): Promise<Result> {
  const deadline = Date.now() + seconds * 1000;
  let lastReported = '';
  for (let pause = 20; ; pause = Math.min(2 * pause, MAX_POLL_INTERVAL_MS)) {
    const found = await check();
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
