import { html, icon, policy } from '#builder-page';
import { findRoute, routesInUse } from '../routes.ts';
import { bytesOf } from '../shared/base/bytes.ts';
import { UrlwireError } from '../shared/base/errors.ts';
import type { Header } from '../shared/base/headers.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { encode, encodePath } from '../shared/base/percent.ts';
import { textResponse } from '../shared/http/text.ts';
import type { Endpoint, HttpRequest } from '../shared/http/types.ts';
import { isDefinitionRoute } from '../shared/query/source.ts';
import { originOf } from '../shared/query/urls.ts';

function file(type: string, content: string, ...more: Header[]): () => HttpResponse {
  const body = bytesOf(content);
  return () => ({
    status: 200,
    headers: [['Content-Type', type], ['X-Content-Type-Options', 'nosniff'], ['Cache-Control', 'max-age=300'], ...more],
    body,
  });
}

const FILES = new Map([
  [
    '/',
    file('text/html; charset=utf-8', html, ['Content-Security-Policy', policy], ['Referrer-Policy', 'no-referrer']),
  ],
  ['/robots.txt', file('text/plain; charset=utf-8', 'User-agent: *\nDisallow: /\n')],
  ['/favicon.ico', file('image/svg+xml', icon)],
]);

/** People add an extension for clients that judge a URL by it. */
function redirectFromExtension({ path, query }: HttpRequest, publicUrl = ''): HttpResponse | undefined {
  const [, route = '', below = ''] = /^(\/\w+)\.[\w.-]+(\/.*)?$/s.exec(path) ?? [];
  if (!isDefinitionRoute(route)) return undefined;
  const prefix = publicUrl.slice(originOf(publicUrl).length);
  const location = `${prefix}${route}${encodePath(below)}${query && `?${query.replace(/[^!-~]/g, encode)}`}`;
  return textResponse(307, `This route is at ${prefix}${route}.\n`, ['Location', location]);
}

function notFound(path: string, links: boolean): UrlwireError {
  const listing = routesInUse(links).map((route) => `  ${route.path.padEnd(20)}${route.about}`);
  const reason =
    !links && findRoute(path)?.function === 'links' ? 'Short links are turned off here' : 'There is no such route';
  return new UrlwireError('not-found', `${reason}. These exist:\n\n${listing.join('\n')}`);
}

export const siteEndpoint: Endpoint = ({ request, service }) => {
  const response = FILES.get(request.path)?.() ?? redirectFromExtension(request, service.settings.publicUrl);
  if (response) return response;
  throw notFound(request.path, service.settings.links);
};
