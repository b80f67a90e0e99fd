// The one check that needs the secret. AWS does not document that a queue keeps the waits that the worker asks for.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import type { CallDetails } from '../../lambdas/storage/api.ts';
import { reqUrl } from '../../lib/build.ts';
import { getCall } from '../../lib/calls.ts';
import { createLink, deleteLink } from '../../lib/links.ts';
import { paceFor } from '../links/paced-service.ts';
import { type Check, type CheckResult, expectAnswer, must, skipped, UNRESOLVABLE } from './check.ts';

/** The first wait is a second. The rest is room for two machines' clocks. */
const MIN_WAIT_MS = 900;
const TIMEOUT_MS = 45_000;
const MIN_POLL_MS = 100;

/** The link expires, in case the command is killed before it can delete it. */
const LINK_SECONDS = 300;

const READ_THE_LOG = "Read the deliver function's log, or a local server's output.";

interface Owner {
  /** Where the token may go. A local server is examined through its tunnel, but managed at its own address. */
  readonly base: string;
  /** Resolves to the secret, or to why there is none to use. */
  findSecret(): Promise<{ readonly secret: string } | { readonly lacking: string }>;
  /** Has Ctrl-C call the listener, rather than end the process before it has cleaned up. */
  onSignal(listener: () => void): void;
}

function checkTries({ outcome, reason, tries: [first, second] }: CallDetails): CheckResult {
  must(outcome === 'pending', `the call ended as ${outcome}: ${reason}`, READ_THE_LOG);
  if (!first) throw new Error('the call was kept, and never tried');
  must(
    second !== undefined,
    'the first try failed as planned, and no second came',
    `The queue did not hand the call back in time. ${READ_THE_LOG}`,
  );
  const waited = (second?.at ?? 0) - first.at;
  must(waited >= MIN_WAIT_MS, `the second try came after only ${waited} ms`, READ_THE_LOG);
  return { result: 'ok', detail: `the second try came after ${(waited / 1000).toFixed(1)} s` };
}

const NOTHING_TO_CHECK = new Map([
  ['not-found', 'short links are turned off'],
  ['bad-token', "the secret at hand is not this service's"],
]);

export const retryCheck = (owner: Owner, timeoutMs = TIMEOUT_MS): Check => ({
  fix: `Check that the service is of this release, and that its queue's event source is on. ${READ_THE_LOG}`,
  async run(probe) {
    const { base } = owner;
    const found = await owner.findSecret();
    if ('lacking' in found) return skipped(found.lacking);
    const { secret } = found;
    const giveUpAt = performance.now() + timeoutMs;
    let isInterrupted = false;
    owner.onSignal(() => {
      isInterrupted = true;
    });

    // A local server's address guard would refuse the service's own /echo, and such a failure is not retried.
    const definition = reqUrl('', { method: 'GET', url: UNRESOLVABLE, retry: '1h' });
    const link = await createLink(base, secret, definition, { expiresIn: LINK_SECONDS }).catch((error) => {
      const reason = error instanceof UrlwireError && NOTHING_TO_CHECK.get(error.code);
      if (reason) return reason;
      throw error;
    });
    if (typeof link === 'string') return skipped(link);
    try {
      const answer = await probe(link.path, { method: 'POST' });
      expectAnswer(answer, '202');
      for (;;) {
        await sleep(Math.max(MIN_POLL_MS, paceFor(base).poll));
        const call = await getCall(base, secret, link.id, String(answer.headers['urlwire-call']));
        if (isInterrupted) return skipped('interrupted');
        if (call.tries.length >= 2 || call.outcome !== 'pending' || performance.now() > giveUpAt)
          return checkTries(call);
      }
    } finally {
      await deleteLink(base, secret, link.id).catch((error) =>
        must(false, `its link was not deleted: ${messageOf(error)}`, `Run "urlwire link delete ${link.id}".`),
      );
    }
  },
});
