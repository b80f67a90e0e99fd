import { wellFormed } from '../base/bytes.ts';
import { isJson } from '../base/json.ts';
import { jsonFault, placeIn } from '../base/json-scanner.ts';
import type { Value } from '../event/event.ts';
import { asText, badTemplate, type Escape, isLiteral, literalsOf, type Part, type Syntax } from './interpolation.ts';

export const jsonString = (text: string): string => JSON.stringify(wellFormed(text));

export const insideJsonString = asText((text) => jsonString(text).slice(1, -1));

/** The fallback in `{{json.count|0}}` means the number. */
function jsonValue(value: Value, mayBeJson: boolean): string {
  if (typeof value !== 'string') return value.json;
  return mayBeJson && isJson(value) ? value : jsonString(value);
}

export const asJsonValue: Escape = Object.assign(jsonValue, { encodings: ['json'] as const });

type JsonPlace = 'string' | 'escape' | 'value';

/** The returned function takes each literal in turn, and says where in the JSON that literal ends. */
export function followJson(): (literal: string) => JsonPlace {
  let inString = false;
  return (literal) => {
    let at = 0;
    for (; at < literal.length; at++) {
      if (literal[at] === '"') inString = !inString;
      else if (literal[at] === '\\') at += literal[at + 1] === 'u' ? 'u0000'.length : 1;
    }
    return at > literal.length ? 'escape' : inString ? 'string' : 'value';
  };
}

export function jsonSyntax(): Syntax {
  const follow = followJson();
  return (literal) => {
    const place = follow(literal);
    if (place === 'escape') throw badTemplate('a placeholder stands inside a JSON escape. Write a backslash as \\\\.');
    return place === 'string' ? insideJsonString : asJsonValue;
  };
}

/** Where in the template, and why, its parts are not JSON with a string for each value. */
export function jsonFaultIn(template: string, parts: readonly Part[]): string | undefined {
  const places = literalsOf(parts).map(followJson());
  let slots = 0;
  const samples = parts.map((part) => (isLiteral(part) ? part.text : places[slots++] === 'value' ? '""' : ''));
  const sample = samples.join('');
  const fault = jsonFault(sample);
  if (!fault) return undefined;
  let { offset } = fault;
  for (const [index, part] of parts.entries()) {
    const length = samples[index]?.length ?? 0;
    if (offset < length) return `at ${placeIn(template, part.at + (isLiteral(part) ? offset : 0))}, ${fault.problem}`;
    offset -= length;
  }
  return `at ${placeIn(template, template.length)}, ${fault.problem}`;
}
