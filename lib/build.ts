import { type EchoDefinition, writeEcho } from '../lambdas/shared/definition/echo.ts';
import { type GadgetDefinition, writeGadget } from '../lambdas/shared/definition/gadget.ts';
import type { DefinitionKind } from '../lambdas/shared/definition/options.ts';
import {
  type PshbPingDefinition,
  type PshbSubDefinition,
  writePshbPing,
  writePshbSub,
} from '../lambdas/shared/definition/pshb.ts';
import { simplestWrapping } from '../lambdas/shared/definition/read.ts';
import { type ReqDefinition, writeReq } from '../lambdas/shared/definition/req.ts';
import { checkDefinition } from '../lambdas/shared/messages/check.ts';
import { normalizeBase } from '../lambdas/shared/query/address.ts';
import { type DefinitionRoute, splitFor } from '../lambdas/shared/query/source.ts';
import { sourceOf } from '../lambdas/shared/wrap/open.ts';
import { warnOfIgnoredFields, warnOnce, withoutForeignFields } from './warn.ts';

export const ROUTES: Record<DefinitionKind, DefinitionRoute> = {
  echo: '/echo',
  gadget: '/generateUrlGadget',
  req: '/req',
  pshbPing: '/pshbping',
  pshbSub: '/pshbsub',
};

/** Reading the query back applies the service's own checks, as if it were in the seal or link that it may need. */
function build(base: string, kind: DefinitionKind, query: string, definition: EchoDefinition): string {
  const [route, functionName] = [ROUTES[kind], `${kind}Url`];
  warnOfIgnoredFields(functionName, kind, definition);
  // Any echo may become a link, whose cases can read headers.
  const source = sourceOf(route, query, kind === 'echo' ? 'short' : simplestWrapping(splitFor(route, query)));
  checkDefinition(source);
  if (kind === 'echo' && definition.cases?.length)
    for (const warning of source.warnings) warnOnce(functionName, warning);
  return `${normalizeBase(base)}${route}${query && `?${query}`}`;
}

/**
 * A URL that answers with the given response.
 *
 * @example echoUrl('http://127.0.0.1:8080', { status: 404, body: 'Gone' })
 * @throws UrlwireError if the service would refuse the definition
 */
export function echoUrl(base: string, definition: EchoDefinition = {}): string {
  const echo = withoutForeignFields('echo', definition);
  return build(base, 'echo', writeEcho(echo), echo);
}

/**
 * A URL that makes the given request and relays the answer.
 *
 * @example reqUrl('http://127.0.0.1:8080', { method: 'GET', url: 'https://api.github.com/zen' })
 * @throws UrlwireError if the service would refuse the definition
 */
export function reqUrl(base: string, definition: ReqDefinition): string {
  const req = withoutForeignFields('req', definition);
  return build(base, 'req', writeReq(req), req);
}

/** A URL that answers with an OpenSocial gadget for a page. */
export function gadgetUrl(base: string, definition: GadgetDefinition): string {
  return build(base, 'gadget', writeGadget(definition), definition);
}

/** A URL that tells a WebSub hub that feeds have changed. */
export function pshbPingUrl(base: string, definition: PshbPingDefinition): string {
  return build(base, 'pshbPing', writePshbPing(definition), definition);
}

/** A URL that subscribes to a feed at a WebSub hub, or unsubscribes. */
export function pshbSubUrl(base: string, definition: PshbSubDefinition): string {
  return build(base, 'pshbSub', writePshbSub(definition), definition);
}
