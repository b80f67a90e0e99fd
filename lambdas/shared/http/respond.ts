// Opens the definition in a URL, and applies what holds for every route: expiry, warnings and redaction.
import { hideQuoted, UrlwireError } from '../base/errors.ts';
import { type Header, headerValues, withoutHeader } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import { prepare } from '../definition/prepare.ts';
import { isDefinitionRoute, isTrusted, type Source } from '../query/source.ts';
import { checkNotExpired, secondsLeft } from '../wrap/expiry.ts';
import { cachedSource, plainSource, sourceOf, unwrap } from '../wrap/open.ts';
import type { Endpoint, RequestContext, Responder } from './types.ts';

/** Keeps a trusted definition out of the error that it caused. */
export function redactError(error: unknown): unknown {
  if (!(error instanceof UrlwireError)) return error;
  return new UrlwireError(error.code, hideQuoted(error.message), { cause: error.cause });
}

export function checkSealedOnly({ service }: RequestContext): void {
  if (!service.settings.sealedOnly) return;
  throw new UrlwireError(
    'sealed-only',
    'This service answers only sealed URLs and short links. Its operator can seal this one, or turn sealedOnly off.',
  );
}

/** Rewrites `Cache-Control` so that no cache serves the response more than `seconds` from now. */
function capLifetime(headers: Header[], seconds: number): void {
  const directives = headerValues(headers, 'cache-control')
    .flatMap((value) => value.split(','))
    .map((directive) => directive.trim())
    .filter((directive) => directive !== '' && !/^stale-/i.test(directive))
    .map((directive) => {
      const [, name, age] = /^(max-age|s-maxage)="?(\d*)/i.exec(directive) ?? [];
      return name ? `${name}=${Math.min(Number(age), seconds)}` : directive;
    });
  // Without one of these, caches fall back on `Expires` or a guess.
  if (!directives.some((directive) => /^(?:max-age=|no-store$|no-cache$)/i.test(directive)))
    directives.push('max-age=0');
  // CloudFront otherwise serves an expired copy while its origin fails.
  if (!directives.includes('no-store')) directives.push('stale-if-error=0');
  const others = withoutHeader(headers, 'cache-control');
  headers.splice(0, headers.length, ['Cache-Control', directives.join(', ')], ...others);
}

export async function respond(responder: Responder, context: RequestContext, source: Source): Promise<HttpResponse> {
  checkNotExpired(source.expires);
  await prepare(source, context.request);
  const response = await responder(context, source);
  if (source.expires !== undefined) capLifetime(response.headers, secondsLeft(source.expires));
  if (source.warnings.length > 0 && !isTrusted(source.wrapping)) {
    response.headers.push(['Urlwire-Warning', source.warnings.join(' ')]);
  }
  return response;
}

/** An endpoint that opens the called URL, whether plain, packed or sealed, and passes its definition to the responder. */
export function fromUrl(responder: Responder): Endpoint {
  return async (context) => {
    const route = context.route?.path ?? '';
    if (!isDefinitionRoute(route)) throw new UrlwireError('not-found', 'This function does not serve this path.');
    const below = context.request.path.slice(route.length + 1);
    const address = { route, below, query: context.request.query };
    const plain = plainSource(address);
    if (plain) {
      checkSealedOnly(context);
      return await respond(responder, context, plain);
    }
    const opened = await unwrap(address, context.service.secrets);
    const { wrapping, query } = opened;
    if (wrapping !== 'sealed') checkSealedOnly(context);
    try {
      const source = cachedSource(opened, below, () => sourceOf(route, query, wrapping));
      return await respond(responder, context, source);
    } catch (error) {
      throw isTrusted(wrapping) ? redactError(error) : error;
    }
  };
}
