// What the actions under `/links` have in common.
import { bytesOf } from '../shared/base/bytes.ts';
import type { Header } from '../shared/base/headers.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { NO_STORE } from '../shared/http/text.ts';
import type { RequestContext } from '../shared/http/types.ts';
import type {
  CallDetails,
  CallPage,
  CallSummary,
  Link,
  LinkPage,
  ServiceSettings,
  StoredLink,
} from '../storage/api.ts';
import { lineOf, pauseOf } from '../storage/calls/state.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import { hasOption, type LinkRecord } from '../storage/link-record.ts';

/** The ids are as they stand in the path, unchecked. */
export type Action = (
  context: RequestContext,
  storage: GuardedStorage,
  id: string,
  callId: string,
) => Promise<HttpResponse>;

type OwnerAnswer = Link | StoredLink | LinkPage | CallSummary | CallDetails | CallPage | ServiceSettings;

export function json(status: number, value: OwnerAnswer): HttpResponse {
  const headers: Header[] = [['Content-Type', 'application/json'], ['X-Content-Type-Options', 'nosniff'], NO_STORE];
  return { status, headers, body: bytesOf(`${JSON.stringify(value)}\n`) };
}

export async function currentPause({ calls, now }: GuardedStorage, link: LinkRecord): Promise<number | undefined> {
  return hasOption(link, 'wire.retry') ? pauseOf(await lineOf(calls, link.id).read(), now()) : undefined;
}
