// Opens a command's argument: a URL of any kind, or a link's id or name.
import { decodeKeepingPlus } from '../../lambdas/shared/base/percent.ts';
import { checkNoDotSegment, splitUrl } from '../../lambdas/shared/query/address.ts';
import { isDefinitionRoute, type Source } from '../../lambdas/shared/query/source.ts';
import { originOf } from '../../lambdas/shared/query/urls.ts';
import { openUrl, secretSourceOf } from '../../lambdas/shared/wrap/open-url.ts';
import type { StoredLink } from '../../lambdas/storage/api.ts';
import { linkSource } from '../../lambdas/storage/link-record.ts';
import { type DeploymentFlags, findDeployment } from '../deployment/find.ts';
import { type Io, UsageError } from '../terminal/io.ts';
import { findLink, idInUrl, type Service } from './service.ts';

export interface OpenedUrl {
  /** Undefined for a seal whose secret is not at hand. */
  readonly source: Source | undefined;
  /** The URL that the command calls. */
  readonly url: string;
  /** The URL that senders call, which some of them sign. */
  readonly publicUrl: string;
  readonly stored?: { readonly service: Service; readonly link: StoredLink };
}

/** A short URL, or a name or id with any path and query, as what stands before the link, the link, and what follows it. */
function splitAtLink(text: string): readonly [before: string, link: string, after: string] | undefined {
  const hasRoute = (path: string) =>
    path.split('/').some((one) => isDefinitionRoute(`/${one.split('.', 1)[0]}`) || /^https?:/i.test(one));
  const whole = text.replace(/#.*/s, '');
  const id = idInUrl(text);
  if (id === undefined) {
    const [, name, path = '', query = ''] = /^([\w.-]+)(\/[^?]*)?(\?.*)?$/s.exec(whole) ?? [];
    return name === undefined || hasRoute(path) ? undefined : ['', name, path + query];
  }
  const [before = '', ...after] = whole.split(`/s/${id}`);
  return hasRoute(before.slice(originOf(before).length)) ? undefined : [before, id, after.join(`/s/${id}`)];
}

async function openShort(io: Io, flags: DeploymentFlags, before: string, reference: string, after: string) {
  // Reading a link sends the owner's token, which must not go to whatever host a pasted URL names.
  const { base, publicBase, secrets } = await findDeployment(io, flags);
  if (originOf(before) && before !== base && before !== publicBase) {
    throw new UsageError('This short link belongs to another service. If it is yours, name it with --base or --stack.');
  }
  // Only now, since asking for a local secret makes one if there is none.
  const service = { base, publicBase, secret: (await secrets()).secret };
  const link = await findLink(service, reference);
  const below = decodeKeepingPlus(/^[^/?]*\/([^?]*)/.exec(after)?.[1] ?? '');
  const path = link.path + after;
  const url = (originOf(before) ? before : base) + path;
  return { source: linkSource(link, below), url, publicUrl: publicBase + path, stored: { service, link } };
}

/** The path as `fetch` reads it, before it resolves dot segments. */
const fetchedPath = (url: string): string =>
  decodeKeepingPlus(
    url
      .replace(/[?#].*/s, '')
      .replace(/[\t\n\r]/g, '')
      .replaceAll('\\', '/'),
  );

export async function openReference(io: Io, text: string, flags: DeploymentFlags): Promise<OpenedUrl> {
  // A dot segment would take a sender's secret to another route.
  checkNoDotSegment(fetchedPath(text));
  const short = splitAtLink(text);
  if (short) return openShort(io, flags, ...short);
  const parts = splitUrl(text);
  const deployment = await findDeployment(io, flags, parts.base);
  let lacksSecret = false;
  const secrets = async () => {
    const found = await deployment.findSecrets();
    lacksSecret = found === undefined;
    return secretSourceOf(found ?? {})();
  };
  const source = await openUrl(parts, secrets).catch((error) => (lacksSecret ? undefined : Promise.reject(error)));
  const path = text.slice(parts.base.length).replace(/#.*/s, '');
  return { source, url: deployment.base + path, publicUrl: deployment.publicBase + path };
}
