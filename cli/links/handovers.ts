// The links that a definition hands events to, with `--also`, `--then` and `--on-failure`.
import { quote } from '../../lambdas/shared/base/errors.ts';
import { decode } from '../../lambdas/shared/base/percent.ts';
import { OPTIONS } from '../../lambdas/shared/definition/options.ts';
import { formatTime, hasExpired } from '../../lambdas/shared/wrap/expiry.ts';
import type { StoredLink } from '../../lambdas/storage/api.ts';
import { blameFlag, FlagError } from '../building/flag-reader.ts';
import { lookUpLink, type Service } from './service.ts';
import { flagsIn, parametersOf } from './stored.ts';

export interface Handover {
  /** Without its dashes. */
  readonly flag: string;
  /** An id in a stored definition. Until then, also a name or a short URL. */
  readonly reference: string;
}

const FLAG_OF_KEY = new Map(
  OPTIONS.flatMap(({ name, flag, valueName }) => (valueName === 'link' ? [[name, flag]] : [])),
);

/** @param url a route and its query */
export const handoversIn = (url: string): Handover[] =>
  parametersOf(url).flatMap(({ key, raw }) => {
    const flag = FLAG_OF_KEY.get(key);
    return flag ? { flag, reference: decode(raw) } : [];
  });

/** Replaces each reference by its id, and drops those that have none. */
export function replaceReferences(url: string, ids: ReadonlyMap<string, string>): string {
  return url.replace(/([?&])([^&=?]+)=([^&]*)/g, (parameter, before: string, name: string, raw: string) => {
    if (!FLAG_OF_KEY.has(name.toLowerCase())) return parameter;
    const id = ids.get(decode(raw));
    return id === undefined ? before.replace('&', '') : `${before}${name}=${id}`;
  });
}

/** The definition as the service takes it, with an id for each link that it names. */
export async function withLinkIds(service: Service, url: string): Promise<string> {
  const ids = new Map<string, string>();
  for (const handover of handoversIn(url)) {
    const target = await blameFlag(handover.flag, () => lookUpLink(service, handover.reference));
    if (!target) throw new FlagError(handover.flag, `${handoverFault(handover, target)} Make it first, with --retry.`);
    const fault = handoverFault(handover, target);
    if (fault) throw new FlagError(handover.flag, fault);
    ids.set(handover.reference, target.id);
  }
  return ids.size > 0 ? replaceReferences(url, ids) : url;
}

export type Target = Pick<StoredLink, 'id' | 'name' | 'url' | 'expires'>;

const hasSenderFlag = (url: string): boolean => flagsIn(url).some((flag) => flag === '--from' || flag === '--hmac');

/** Why nothing can be handed to this link, if that is so. */
export function handoverFault({ flag, reference }: Handover, target: Target | undefined): string | undefined {
  if (!target) return `--${flag} names ${quote(reference)}, but there is no such link.`;
  const naming = `--${flag} names ${target.name ?? target.id}`;
  if (hasExpired(target.expires)) return `${naming}, which has expired.`;
  if (flagsIn(target.url).includes('--retry')) return undefined;
  return `${naming}, which cannot keep an event without --retry. Give that link the --retry option first.`;
}

/** What may surprise the owner about a handover that works. */
export function handoverWarnings(url: string, { flag }: Handover, target: Target): string[] {
  const name = target.name ?? target.id;
  const secondHops = handoversIn(target.url).filter((next) => next.flag !== 'on-failure' || flag === 'on-failure');
  const warnings = [...new Set(secondHops.map((next) => next.flag))].map(
    (next) =>
      `An event is handed over only once, so ${name} ignores its --${next} option for what it gets from this link.`,
  );
  if (target.expires !== null)
    warnings.push(`${name} expires at ${formatTime(target.expires)}, and will then miss what this link hands over.`);
  const isGuarded = hasSenderFlag(target.url) || flagsIn(target.url).includes('--sign');
  if (flag === 'also' && isGuarded && !hasSenderFlag(url)) {
    const gain = hasSenderFlag(target.url) ? 'past the check' : 'the signature';
    warnings.push(
      `This link checks no sender, so anybody who has its URL gets ${gain} of ${name}. Give this link the --from option too.`,
    );
  }
  return warnings;
}
