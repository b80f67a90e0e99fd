// Creates, updates and deletes links, and warns of what that does to others.
import { hasExpired } from '../../lambdas/shared/wrap/expiry.ts';
import type { LinkChanges, StoredLink } from '../../lambdas/storage/api.ts';
import { isLinkId } from '../../lambdas/storage/link-record.ts';
import { createLink, deleteLink, updateLink } from '../../lib/links.ts';
import { type Io, warn } from '../terminal/io.ts';
import { handoversIn, withLinkIds } from './handovers.ts';
import {
  findByName,
  findLink,
  idOrName,
  linksNamed,
  linkUrl,
  noSuchLinks,
  readLinks,
  type Service,
} from './service.ts';
import { flagsIn } from './stored.ts';
import { linkContext } from './warnings.ts';

async function warnOfLink(io: Io, service: Service, { url }: StoredLink): Promise<void> {
  for (const warning of (await linkContext(service, url)).warnings) warn(io, warning);
}

async function warnOfLostHandovers(io: Io, service: Service, id: string, reference: string): Promise<void> {
  const names = (await readLinks(service))
    .filter(({ url }) => handoversIn(url).some((handover) => handover.reference === id))
    .map((link) => link.name ?? link.id);
  if (names.length > 0) warn(io, `${names.join(', ')} can no longer hand events to ${idOrName(reference)}.`);
}

/** Resolves to the short URL. */
export async function addLink(io: Io, service: Service, url: string, options: Parameters<typeof createLink>[3] = {}) {
  const [other] = options.name ? await linksNamed(service, options.name) : [];
  const link = await createLink(service.base, service.secret, await withLinkIds(service, url), options);
  // The given URL may be packed or sealed, so the stored one is read.
  await warnOfLink(io, service, await findLink(service, link.id));
  if (other) {
    warn(
      io,
      `The link ${other.id} has the name ${options.name} too, so commands now need an id. If you meant to change that link, run "urlwire link delete ${link.id}", and then add --replace to this command, or use "urlwire link update ${options.name} <url>".`,
    );
  }
  return linkUrl(service, link);
}

/** Resolves to the short URL. */
export async function changeLink(io: Io, service: Service, reference: string, changes: LinkChanges) {
  const before = await findLink(service, reference);
  const [other] = changes.name && changes.name !== before.name ? await linksNamed(service, changes.name) : [];
  const url = changes.url && (await withLinkIds(service, changes.url));
  const after = await updateLink(service.base, service.secret, before.id, { ...changes, url });
  if (url) await warnOfLink(io, service, after);
  if (other) warn(io, `The link ${other.id} has the name ${changes.name} too.`);
  if (hasExpired(after.expires))
    warn(
      io,
      `The link has expired, so it answers 410. Add --expires, or run "urlwire link update ${after.id} --no-expires".`,
    );
  const kept = flagsIn(after.url);
  const lost = flagsIn(before.url).filter((flag) => !kept.includes(flag));
  if (lost.length > 0) warn(io, `The whole definition was replaced, and the link no longer has ${lost.join(', ')}.`);
  if (lost.includes('--retry')) await warnOfLostHandovers(io, service, before.id, reference);
  return linkUrl(service, after);
}

/** Resolves to the link's id, if there was one. An id is not looked up first, since its record may be damaged. */
async function removeLink(service: Service, wanted: string): Promise<string | undefined> {
  const { base, secret } = service;
  if (isLinkId(wanted) && (await deleteLink(base, secret, wanted))) return wanted;
  const link = await findByName(service, wanted);
  return link && (await deleteLink(base, secret, link.id)) ? link.id : undefined;
}

export async function removeLinks(io: Io, service: Service, references: readonly string[]): Promise<void> {
  const removed: [wanted: string, id: string | undefined][] = [];
  for (const wanted of references.map(idOrName)) removed.push([wanted, await removeLink(service, wanted)]);
  for (const [wanted, id] of removed) if (id) await warnOfLostHandovers(io, service, id, wanted);
  const unknown = removed.flatMap(([wanted, id]) => (id ? [] : wanted));
  if (unknown.length > 0) throw noSuchLinks(service, unknown);
}
