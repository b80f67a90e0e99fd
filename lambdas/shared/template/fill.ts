// Templates in the URL, headers and body of an echo or a request, in either language.
import { textOf } from '../base/bytes.ts';
import { lazy } from '../base/lazy.ts';
import type { WebhookEvent } from '../event/event.ts';
import { checkPlaces, type Filled, type Templated, writeContent } from './content.ts';
import { badTemplate, literalsOf } from './interpolation.ts';
import { jsonFaultIn } from './json-syntax.ts';
import { interpolatePlaceholders, parsePlaceholders } from './placeholders.ts';
import { bodyTypeOf, isJsonType } from './syntax.ts';
import { checkOrigin, checkUrlShape } from './url-template.ts';

export const liquidEngine = lazy('Liquid', () => import('./liquid.lazy.ts'));

function checkPlaceholders({ url, headers, body }: Templated, defaultType: string): void {
  if (url !== undefined) {
    checkOrigin(url, /\{\{/);
    checkUrlShape(literalsOf(parsePlaceholders(url)));
  }
  for (const [, value] of headers) parsePlaceholders(value);
  const text = textOf(body);
  const parts = parsePlaceholders(text);
  if (parts.length === 1) return;
  const type = bodyTypeOf(headers, defaultType);
  checkPlaces(parts, type);
  const fault = isJsonType(type) && jsonFaultIn(text, parts);
  if (fault) throw badTemplate(`the body would not be valid JSON: ${fault}.`);
}

/** Finds the mistakes that no event could put right. */
export function checkTemplates(content: Templated, defaultType: string): void {
  if (content.template) (content.liquid ? liquidEngine.module.check : checkPlaceholders)(content, defaultType);
}

/** The URL, headers and body for one event, once they have been checked. Throws a skip if the template asks for one. */
export function fillTemplates(content: Templated, defaultType: string, event: WebhookEvent): Filled {
  if (!content.template) return { url: content.url ?? '', headers: content.headers, body: content.body };
  if (content.liquid) return liquidEngine.module.fill(content, defaultType, event);
  return writeContent(content, defaultType, (text) => interpolatePlaceholders(text, event, content.url !== undefined));
}
