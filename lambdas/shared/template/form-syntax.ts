// A form or a query, whose fields may hold JSON, as in `payload={"text":"{{json.message}}"}`.
import { isJson } from '../base/json.ts';
import { decode, encode } from '../base/percent.ts';
import type { Value } from '../event/event.ts';
import { asText, type Escape, type Syntax } from './interpolation.ts';
import { asJsonValue, followJson, insideJsonString } from './json-syntax.ts';

/** Marks a slot. No template can contain this lone surrogate. */
const SLOT = '\ud800';
const OPENS_JSON = /=(?:[\s+]|%20|%0[9ad])*(?:[{[]|%[57]b)/i;

/** What a value outside the JSON's strings may stand for: a whole value, a part of a number, or more JSON. */
const SAMPLES = ['""', '1', ''];

const inField = asText(encode, 'url');

const encoded = (escapeValue: Escape): Escape =>
  Object.assign((value: Value, mayBeJson: boolean) => inField(escapeValue(value, mayBeJson), false), {
    encodings: ['url' as const, ...(escapeValue.encodings ?? [])],
  });

const inJsonString = encoded(insideJsonString);
const inJsonValue = encoded(asJsonValue);

/** The escape for each slot in a field's value. */
function escapesIn(value: string, outsideStrings: Escape): Escape[] {
  const literals = value.split(SLOT).map(decode);
  const places = literals.slice(0, -1).map(followJson());
  const isJsonWith = (sample: string) =>
    isJson(literals.map((literal, at) => literal + (places[at] === 'value' ? sample : '')).join(''));
  // Without a quote, `[{{json.name}}]` is more likely a name in brackets.
  const looksLikeJson = /^\s*[{[]/.test(literals[0] ?? '') && literals.some((literal) => literal.includes('"'));
  const holdsJson = looksLikeJson && !places.includes('escape') && SAMPLES.some(isJsonWith);
  return places.map((place) => (holdsJson ? (place === 'string' ? inJsonString : outsideStrings) : inField));
}

const plainEscapesIn = (text: string): Escape[] => Array(text.split(SLOT).length - 1).fill(inField);

/**
 * @param typed whether a value outside a string becomes a JSON value; otherwise it is text, as in any other field
 * @param isUrl whether the fields start only after a `?`
 */
export function formSyntax(literals: readonly string[], typed: boolean, isUrl = false): Syntax {
  if (!literals.some((literal) => OPENS_JSON.test(literal))) return () => inField;
  const text = literals.join(SLOT);
  const start = isUrl ? text.search(/\?|$/) : 0;
  const fields = text.slice(start).split('&');
  const escapes = plainEscapesIn(text.slice(0, start)).concat(
    fields.flatMap((field) => {
      if (!field.includes(SLOT)) return [];
      const equals = field.search(/=|$/);
      const inValue = escapesIn(field.slice(equals + 1), typed ? inJsonValue : inField);
      return plainEscapesIn(field.slice(0, equals)).concat(inValue);
    }),
  );
  let next = 0;
  return () => escapes[next++] ?? inField;
}
