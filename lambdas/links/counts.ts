// `wire.times`: how many calls each case of a link has matched.
import type { CountMatch } from '../shared/messages/choose-case.ts';
import { definitionState } from '../storage/calls/state.ts';
import type { CallStore } from '../storage/calls/store.ts';
import { hasOption, type LinkRecord } from '../storage/link-record.ts';

function countsOf(calls: CallStore, link: LinkRecord) {
  const expires = link.expires === null ? undefined : link.expires * 1000;
  return definitionState<{ counts: Readonly<Record<number, number>> }>(calls, 'times', link, expires);
}

export function countMatches(calls: CallStore, link: LinkRecord): CountMatch {
  return async (caseIndex, times) => {
    const counted = await countsOf(calls, link).change(({ counts = {} }) => {
      const count = counts[caseIndex] ?? 0;
      return count < times ? { counts: { ...counts, [caseIndex]: count + 1 } } : undefined;
    });
    return counted !== undefined;
  };
}

export async function resetCounts(calls: CallStore, link: LinkRecord): Promise<void> {
  if (hasOption(link, 'wire.case')) await countsOf(calls, link).change(({ counts }) => counts && { counts: {} });
}
