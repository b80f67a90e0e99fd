// The warnings about a link that depend on its service, and not only on its definition.
import { quote, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { classifyHost } from '../../lambdas/shared/outbound/address-class.ts';
import { parseHostList, portOf } from '../../lambdas/shared/outbound/host-list.ts';
import type { ServiceSettings, StoredLink } from '../../lambdas/storage/api.ts';
import { ownerRequest } from '../../lib/owner.ts';
import { handoverFault, handoversIn, handoverWarnings } from './handovers.ts';
import { findById, type Service } from './service.ts';
import { targetOrigin } from './stored.ts';

async function allowsPrivate({ base, secret }: Service, target: URL): Promise<boolean> {
  try {
    const settings: ServiceSettings = await (await ownerRequest(base, secret, 'GET', '/links/settings')).json();
    return parseHostList('allowPrivate', settings.allowPrivate)(target);
  } catch (error) {
    // A service of an earlier release does not tell.
    if (error instanceof UrlwireError) return true;
    throw error;
  }
}

/** @param url a route and its query */
export async function targetWarnings(service: Service, url: string): Promise<string[]> {
  const origin = targetOrigin(url);
  // A gadget's page is fetched by the browser.
  if (!URL.canParse(origin) || url.startsWith('/generateUrlGadget')) return [];
  const target = new URL(origin);
  const kind = classifyHost(target);
  if (kind === 'public' || (kind === 'private' && (await allowsPrivate(service, target)))) return [];
  const host = quote(`${target.hostname}:${portOf(target)}`);
  const fix = kind === 'private' ? 'On a local server, add it to --allow-private.' : 'No setting allows it.';
  return [`The target ${host} is ${kind}, so the service will refuse to call it. ${fix}`];
}

export interface LinkContext {
  /** The links that this one hands events to, by id. Those that are gone are left out. */
  readonly targets: ReadonlyMap<string, StoredLink>;
  readonly warnings: readonly string[];
}

export async function linkContext(service: Service, url: string): Promise<LinkContext> {
  const targets = new Map<string, StoredLink>();
  const ofHandovers: string[] = [];
  for (const handover of handoversIn(url)) {
    const target = await findById(service, handover.reference);
    if (target) targets.set(handover.reference, target);
    const fault = handoverFault(handover, target);
    if (fault) ofHandovers.push(fault);
    else if (target) ofHandovers.push(...handoverWarnings(url, handover, target));
  }
  return { targets, warnings: [...(await targetWarnings(service, url)), ...ofHandovers] };
}
