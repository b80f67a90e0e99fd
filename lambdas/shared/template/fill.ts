// Templates in the URL, headers and body of an echo or a request, in either language.
import { textOf } from '../base/bytes.ts';
import { quote } from '../base/errors.ts';
import { lazy } from '../base/lazy.ts';
import type { WebhookEvent } from '../event/event.ts';
import { checkHttpUrl, originOf } from '../query/urls.ts';
import { type Filled, type Templated, withSamples, writeContent } from './content.ts';
import { badTemplate, literalsOf, type Part } from './interpolation.ts';
import { jsonFaultIn } from './json-syntax.ts';
import { interpolatePlaceholders, parsePlaceholders } from './placeholders.ts';
import { bodySyntax, bodyTypeOf, isJsonType } from './syntax.ts';

export const liquidEngine = lazy('Liquid', () => import('./liquid.lazy.ts'));

/** @param opening matches what starts a placeholder */
function checkOrigin(url: string, opening: RegExp): void {
  if (!opening.test(originOf(url) || url)) return;
  throw badTemplate(
    'a placeholder in the origin of url would let callers choose the host. Keep to its path and query.',
  );
}

/** Refuses a body that has a value in a place which no escape makes safe. */
function checkPlaces(parts: readonly Part[], type: string): void {
  const syntax = bodySyntax(type, [], false);
  for (const literal of literalsOf(parts).slice(0, -1)) syntax(literal);
}

/** Finds the mistakes that no event could put right. */
export function checkTemplates({ url, headers, body, template, liquid }: Templated, defaultType: string): void {
  if (!template) return;
  // Placeholders have no branches, and so only one variant.
  const variantsOf = liquid ? liquidEngine.module.variantsOf : (text: string) => [parsePlaceholders(text)];
  if (url !== undefined) {
    checkOrigin(url, liquid ? liquidEngine.module.OPENING : /\{\{/);
    for (const parts of variantsOf(url, 'url')) checkHttpUrl('url', withSamples(literalsOf(parts)));
  }
  for (const [name, value] of headers) variantsOf(value, `header ${quote(name)}`);
  const text = textOf(body);
  const type = bodyTypeOf(headers, defaultType);
  for (const parts of variantsOf(text, 'the body')) {
    checkPlaces(parts, type);
    // A variant may combine branches that no call takes together, so Liquid's JSON is checked once it is filled.
    const fault = !liquid && parts.length > 1 && isJsonType(type) && jsonFaultIn(text, parts);
    if (fault) throw badTemplate(`the body would not be valid JSON: ${fault}.`);
  }
}

/** The URL, headers and body for one event, once they have been checked. Throws a skip if the template asks for one. */
export function fillTemplates(content: Templated, defaultType: string, event: WebhookEvent): Filled {
  if (!content.template) return { url: content.url ?? '', headers: content.headers, body: content.body };
  if (content.liquid) return liquidEngine.module.fill(content, defaultType, event);
  return writeContent(content, defaultType, (text) => interpolatePlaceholders(text, event, content.url !== undefined));
}
