// `wire.template=liquid`. LiquidJS decides what is printed; our own code escapes it, as it does for placeholders.

import { LiquidError, toValueSync } from 'liquidjs/dist/liquid.browser.mjs';
import { BoundedCache } from '../base/bounded-cache.ts';
import { bytesOf, textOf } from '../base/bytes.ts';
import { messageOf, quote, UrlwireError } from '../base/errors.ts';
import { isJson } from '../base/json.ts';
import { placeIn } from '../base/json-scanner.ts';
import type { WebhookEvent } from '../event/event.ts';
import { type Filled, type Templated, writeContent } from './content.ts';
import { interpolationOf, type Literal } from './interpolation.ts';
import { jsonFaultIn } from './json-syntax.ts';
import { tooLarge } from './liquid/budget.ts';
import { EventContext } from './liquid/context.ts';
import { liquid } from './liquid/engine.ts';
import { collector, type OutputValue, printedValue } from './liquid/output.ts';
import { type ParsedTemplate, parse } from './liquid/parse.ts';
import { print } from './liquid/print.ts';
import { ValueConverter } from './liquid/values.ts';
import { bodyTypeOf, isJsonType } from './syntax.ts';

export { isKnownZone } from './liquid/dates.ts';

export const OPENING = /\{[{%]/;

const cache = new BoundedCache<ParsedTemplate>(8 * 1024 * 1024);

/** A bound on the memory of a parsed template, for each of its nodes and for each character in its expressions. */
const sizeOf = (text: string, { count }: ParsedTemplate): number => 512 * count + 64 * text.length;

export function parsed(text: string, place = 'the template'): ParsedTemplate {
  const known = cache.get(text);
  if (known) return known;
  // The text may be a slice of a far longer query, which it would keep alive.
  const copy = textOf(bytesOf(text));
  const fresh = parse(copy, place);
  cache.set(copy, fresh, sizeOf(copy, fresh));
  return fresh;
}

export const variantsOf = (text: string, place: string): ParsedTemplate['variants'] =>
  OPENING.test(text) ? parsed(text, place).variants : [[{ at: 0, text }]];

function render(text: string, event: WebhookEvent, converter: ValueConverter): (Literal | OutputValue)[] {
  if (!OPENING.test(text)) return [{ at: 0, text }];
  const { nodes, variables } = parsed(text);
  const parts: (Literal | OutputValue)[] = [];
  const emitter = collector(converter.budget, (part) => parts.push(part));
  toValueSync(liquid.renderer.renderTemplates(nodes, new EventContext(liquid, event, converter, variables), emitter));
  return parts;
}

function explainRenderError(thrown: unknown): unknown {
  const error = LiquidError.is(thrown) ? (thrown.originalError ?? thrown) : thrown;
  if (error instanceof UrlwireError) return error;
  if (error instanceof RangeError && /stack|length/.test(error.message)) {
    return tooLarge('a value is too long, or nested too deeply, for it.');
  }
  if (!LiquidError.is(thrown)) return thrown;
  const where = placeIn(thrown.token.input, thrown.token.begin);
  return new UrlwireError('template-failed', `wire.template: it failed at ${where}: ${quote(messageOf(error))}.`);
}

export function fill(content: Templated, defaultType: string, event: WebhookEvent): Filled {
  const converter = new ValueConverter();
  let last = { text: '', parts: [] as (Literal | OutputValue)[] };
  try {
    const filled = writeContent(content, defaultType, (text) => {
      last = { text, parts: render(text, event, converter) };
      return interpolationOf(last.parts, (part, escapeValue) =>
        print(printedValue(part), escapeValue, converter.budget),
      );
    });
    const mustBeJson = content.body.length > 0 && isJsonType(bodyTypeOf(filled.headers, defaultType));
    if (!mustBeJson || isJson(textOf(filled.body))) return filled;
    const fault =
      jsonFaultIn(last.text, last.parts) ?? 'a value stands where JSON takes only a string. Put it in quotes';
    throw new UrlwireError('template-failed', `wire.template: for this call the body is not valid JSON: ${fault}.`);
  } catch (error) {
    throw explainRenderError(error);
  }
}
