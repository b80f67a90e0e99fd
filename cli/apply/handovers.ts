// Turns the names in `also`, `then` and `on-failure` into ids, and checks the links as they will be after the run.
import type { StoredLink } from '../../lambdas/storage/api.ts';
import { newLinkId } from '../../lambdas/storage/link-record.ts';
import {
  type Handover,
  handoverFault,
  handoversIn,
  handoverWarnings,
  replaceReferences,
  type Target,
} from '../links/handovers.ts';
import { idOrName } from '../links/service.ts';
import type { LinkEntry } from './entries.ts';
import { redactMessage } from './redact.ts';
import type { DesiredLink, PlanContext } from './step.ts';

/** A link that is yet to be made has its id already, so that links can name each other. */
export interface IdentifiedLink extends DesiredLink {
  readonly id: string;
}

interface FutureLink extends Target {
  readonly entry?: LinkEntry;
}

const handoverLine = ({ flags, line }: LinkEntry, { flag, reference }: Handover): number =>
  flags.find(({ name, value }) => name === flag && value === reference)?.line ?? line;

export function resolveHandovers(
  desired: readonly DesiredLink[],
  { links, diagnostics }: PlanContext,
  pruned: readonly StoredLink[],
): IdentifiedLink[] {
  const own = desired.map(({ entry, url }) => {
    const { name } = entry;
    return { entry, url, name, expires: null, id: links.find((link) => link.name === name)?.id ?? newLinkId() };
  });
  const others: FutureLink[] = links.filter((link) => !own.some(({ id }) => id === link.id));
  const all: FutureLink[] = [...own, ...others];
  const isPruned = (link: FutureLink | undefined) => pruned.some(({ id }) => id === link?.id);
  const find = (reference: string) => all.filter(({ id, name }) => [id, name].includes(idOrName(reference)));

  function faultOf(handover: Handover): string | undefined {
    const [target, second] = find(handover.reference);
    const naming = `--${handover.flag} names ${target?.name}`;
    if (isPruned(target)) return `${naming}, which --prune would delete. Add that link to the file.`;
    if (second) return `${naming}, and several links have that name. Rename or delete all but one.`;
    if (target?.entry?.kind === 'follow' && !links.some(({ id }) => id === target.id))
      return `${naming}, a feed that has no link until it is followed. Apply the file once without this key.`;
    return handoverFault(handover, target);
  }

  for (const link of others.filter((one) => !isPruned(one))) {
    for (const handover of handoversIn(link.url)) {
      const [target] = find(handover.reference);
      const fault = (target?.entry || isPruned(target)) && faultOf(handover);
      const subject = `In the link ${link.name ?? link.id}, which is not in the file`;
      if (fault) diagnostics.mistake(target?.entry?.line ?? 1, `${subject}, ${redactMessage(fault)}`);
    }
  }

  return own.map(({ entry, url, id }) => {
    const ids = new Map<string, string>();
    const described = (message: string) => `${entry.name}: ${redactMessage(message, entry)}`;
    for (const handover of handoversIn(url)) {
      const [target] = find(handover.reference);
      const fault = faultOf(handover);
      const line = handoverLine(entry, handover);
      if (fault) diagnostics.mistake(line, described(fault));
      if (fault || !target) continue;
      ids.set(handover.reference, target.id);
      for (const warning of handoverWarnings(url, handover, target)) diagnostics.warning(line, described(warning));
    }
    return { entry, id, url: replaceReferences(url, ids) };
  });
}
