import { UrlwireError } from '../shared/base/errors.ts';
import type { RelayOptions } from '../shared/definition/options.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import { findRecord, type LinkId, planOf } from '../storage/link-record.ts';

/**
 * A link that is gone, damaged or no longer sends has no options, but its calls keep their order, since it may be
 * mended. Rejects only when the store fails.
 */
export async function linkOptions({ links }: GuardedStorage, id: LinkId): Promise<Partial<RelayOptions>> {
  try {
    return (await planOf(await findRecord(links, id))).options;
  } catch (error) {
    if (error instanceof UrlwireError && error.code === 'store-unavailable') throw error;
    return { inOrder: true };
  }
}
