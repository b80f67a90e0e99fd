// How a value is escaped in each kind of text.
import { CONTROL_CHARACTER, type Header, headerValue } from '../base/headers.ts';
import { textOfValue } from '../event/event.ts';
import { formSyntax } from './form-syntax.ts';
import { asText, type Syntax } from './interpolation.ts';
import { jsonSyntax } from './json-syntax.ts';
import { markupSyntax } from './markup-syntax.ts';

const LINE_BREAK_OR_CONTROL = new RegExp(`\\r\\n|${CONTROL_CHARACTER.source}`, 'g');

const inHeader = asText((text) => text.replace(LINE_BREAK_OR_CONTROL, ' '));
export const headerSyntax: Syntax = () => inHeader;

export const mediaTypeOf = (contentType: string): string => (contentType.split(';')[0] ?? '').trim().toLowerCase();

/** The media type of the body that goes with these headers. */
export const bodyTypeOf = (headers: readonly Header[], defaultType: string): string =>
  mediaTypeOf(headerValue(headers, 'content-type') ?? defaultType);

/** One JSON value, as opposed to one on each line. */
export const isJsonType = (type: string): boolean => /[/+]json$/.test(type);

export const isFormType = (type: string): boolean => type === 'application/x-www-form-urlencoded';

export function bodySyntax(type: string, literals: readonly string[], isLiquid: boolean): Syntax {
  if (/[/+-](?:nd)?jsonl?$|\/x-amz-json/.test(type)) return jsonSyntax();
  if (/[/+]xml$|\/html$/.test(type)) return markupSyntax(type);
  return isFormType(type) ? formSyntax(literals, isLiquid) : () => textOfValue;
}
