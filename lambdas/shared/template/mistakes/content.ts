// Mistakes in a URL, headers and body that would pass without an error, and send something else than was meant.
import { textOf } from '../../base/bytes.ts';
import { decodeJsonBody } from '../../base/charset.ts';
import { quote } from '../../base/errors.ts';
import { headerValue } from '../../base/headers.ts';
import { ROOTS } from '../../event/path.ts';
import { type Templated, withSamples } from '../content.ts';
import { liquidEngine } from '../fill.ts';
import { isLiteral, literalsOf, type Part } from '../interpolation.ts';
import { jsonFaultIn } from '../json-syntax.ts';
import { type Placeholder, parsePlaceholders } from '../placeholders.ts';
import { bodyTypeOf, isFormType, isJsonType } from '../syntax.ts';
import { type PathScope, pathMistakes } from './paths.ts';

export const LIQUID_TAG =
  /\{%-?\s*(?:if|unless|case|for \w+ in|assign \w+ ?=) ?(?:json|form|query|header|feed|item)\.[^%]{0,60}%\}/;

/** The body comes last. */
const textsOf = ({ url = '', headers, body }: Templated): string[] => [
  url,
  ...headers.map(([, value]) => value),
  textOf(body),
];

/** Pages carry other languages' templates, with names such as `item.name` and `form.email`, so there only `json` counts. */
function strayPlaceholder(text: string, type: string, scope: PathScope): string | undefined {
  const hasCode = /script/.test(type) || /<script|\s(?:v|ng)-/i.test(text);
  const withName = hasCode
    ? 'json'
    : `json|form|query|header|feed${scope.each ? '|item' : ''}${scope.params?.length ? '|params' : ''}`;
  const alone = hasCode || /html/.test(type) ? 'json' : 'json|body|method|uuid';
  return new RegExp(`\\{\\{ ?(?:(?:${withName})\\.[^{}|"\\s()]{1,200}|${alone}) ?(?:\\|[^{}]{0,200})?\\}\\}`).exec(
    text,
  )?.[0];
}

function untemplatedMistakes(content: Templated, type: string, scope: PathScope): string[] {
  const texts = textsOf(content);
  const tag = texts.map((text) => LIQUID_TAG.exec(text)?.[0]).find(Boolean);
  if (tag) return [`${quote(tag)} is sent as it stands. To run it, add --liquid (wire.template=liquid).`];
  const stray = texts
    .map((text, at) => strayPlaceholder(text, at === texts.length - 1 ? type : '', scope))
    .find(Boolean);
  return stray
    ? [`${quote(stray)} is sent as it stands. To fill it in, turn on template (--template, wire.template=1).`]
    : [];
}

/** A body without placeholders is sent whatever it holds, since a mock may be broken on purpose. */
function literalJsonMistakes({ headers, body }: Templated, type: string): string[] {
  if (!isJsonType(type) || body.length === 0 || headerValue(headers, 'content-encoding')) return [];
  const text = decodeJsonBody(body, headerValue(headers, 'content-type'));
  const fault = jsonFaultIn(text, [{ at: 0, text }]);
  return fault ? [`The body is not valid JSON: ${fault}. Mend it, or give it another Content-Type.`] : [];
}

function formMistakes({ headers }: Templated, parts: readonly Part[], type: string): string[] {
  const literals = literalsOf(parts);
  if (!isFormType(type)) return [];
  if (/^\s*(?:\[\s*)*(?:\{\s*"|\[\s*")/.test(literals.join(''))) {
    return [
      'The body looks like JSON, but is sent as a form, with its values percent-encoded. Use --json, or add Content-Type: application/json.',
    ];
  }
  const isMeant = headerValue(headers, 'content-type') !== undefined || /^\s*[^\s=]+=/.test(withSamples(literals));
  if (isMeant || literals.length === 1) return [];
  return [
    'The body has no name=value, but is sent as a form, so a space in a value becomes %20. For text, add Content-Type: text/plain.',
  ];
}

const FILTER_WITH_ARGUMENT =
  /^\s*(?:default|truncate|truncatewords|date|join|split|slice|replace|remove|append|prepend|map|where|round|plus|minus|times|divided_by)\s*[:(]/;
const FILTER_ALONE =
  /^\s*(?:upcase|downcase|capitalize|escape|url_?encode|strip_\w+|first_line|(?:from|to)_?json)\s*(?:\||$)|^\s+(?:json|size|first|last|strip|trim|upper|lower|raw|safe)\s*(?:\||$)/;
const PATH = /^\s*(?:json|form|query|header|feed|item)\.(?!(?:xml|html?|json|txt|png|php)\s*$)[\w.-]+\s*(?:\||$)/;

function fallbackMistakes({ path, fallback = '' }: Placeholder): string[] {
  const lead = `The fallback ${quote(fallback)} is plain text, used when the value is missing`;
  if (PATH.test(fallback)) {
    const better = quote(`{{ ${path.written} | default: ${fallback.trim()} }}`);
    return [`${lead}, and not a path. To fall back on another value, use --liquid and ${better}.`];
  }
  const isFilter = FILTER_WITH_ARGUMENT.test(fallback) || FILTER_ALONE.test(fallback);
  return isFilter ? [`${lead}, and not a filter. For filters, use --liquid (wire.template=liquid).`] : [];
}

function placeholderMistakes(content: Templated, type: string, scope: PathScope): string[] {
  const texts = textsOf(content);
  const templates = texts.map(parsePlaceholders);
  const body = templates.at(-1) ?? [];
  const tag = texts.map((text) => LIQUID_TAG.exec(text)?.[0]).find(Boolean);
  return [
    ...(tag ? [`${quote(tag)} is sent as it stands. To run it, use --liquid in place of --template.`] : []),
    ...formMistakes(content, body, type),
    ...(body.length === 1 ? literalJsonMistakes(content, type) : []),
    ...templates
      .flat()
      .flatMap((part) => (isLiteral(part) ? [] : [...pathMistakes(part.path, scope), ...fallbackMistakes(part)])),
  ];
}

function liquidMistakes(content: Templated, type: string, scope: PathScope): string[] {
  const { parsed, isKnownZone } = liquidEngine.module;
  const templates = textsOf(content).map((text) => parsed(text));
  const body = textOf(content.body);
  const { variants } = parsed(body);
  const mistakes = templates.flatMap(({ reads }) =>
    reads.flatMap(([name = '', ...segments]) => {
      const root = ROOTS.find((one) => one === name);
      if (root) return pathMistakes({ written: [root, ...segments].join('.'), root, segments }, scope);
      return [
        `${quote(name)} is always missing, since nothing sets it. A path starts with one of ${ROOTS.join(', ')}.`,
      ];
    }),
  );
  for (const zone of new Set(templates.flatMap(({ zones }) => zones))) {
    if (isKnownZone(zone)) continue;
    mistakes.push(
      `${quote(zone)} is no time zone, so a call that reaches it gets a 422. Write one like Europe/Paris or +02:00.`,
    );
  }
  if (content.url === undefined && templates.some(({ skips }) => skips)) {
    mistakes.push('An echo must answer, so a call that reaches {% skip %} gets a 400. Print nothing instead.');
  }
  const faults = isJsonType(type) && body !== '' ? variants.map((parts) => jsonFaultIn(body, parts)) : [undefined];
  if (faults.every(Boolean))
    mistakes.push(`The body seems not to be valid JSON: ${faults[0]}. A call for which it is not gets a 422.`);
  return [...mistakes, ...variants.flatMap((parts) => formMistakes(content, parts, type))];
}

export function contentMistakes(content: Templated, defaultType: string, scope: PathScope): string[] {
  const type = bodyTypeOf(content.headers, defaultType);
  if (content.template) return (content.liquid ? liquidMistakes : placeholderMistakes)(content, type, scope);
  const unfilled = untemplatedMistakes(content, type, scope);
  return unfilled.length > 0 ? unfilled : literalJsonMistakes(content, type);
}
