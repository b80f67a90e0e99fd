// What the two languages share: the places that hold templates, and how their interpolations become a message.
import { bytesOf, textOf } from '../base/bytes.ts';
import { UrlwireError } from '../base/errors.ts';
import { checkHeader, type Header } from '../base/headers.ts';
import { limits } from '../base/limits.ts';
import { formSyntax } from './form-syntax.ts';
import { BoundedWriter, type Interpolation } from './interpolation.ts';
import { bodySyntax, bodyTypeOf, headerSyntax } from './syntax.ts';

export interface Content {
  readonly headers: readonly Header[];
  readonly body: Uint8Array;
  readonly template: boolean;
  /** The templates are in Liquid, whose engine must be loaded first. */
  readonly liquid?: boolean | undefined;
}

/** A request has a URL too. */
export interface Templated extends Content {
  readonly url?: string;
}

export interface Filled {
  /** Empty for an echo. */
  readonly url: string;
  readonly headers: readonly Header[];
  readonly body: Uint8Array;
}

/** A template's text with a stand-in for each value. */
export const withSamples = (literals: readonly string[]): string => literals.join('x');

function countDotSegments(url: string): number {
  const path = url.slice(0, url.search(/[?#]|$/)).trimEnd();
  return path.split(/[/\\]/).filter((segment) => /^(?:\.|%2e){1,2}$/i.test(segment)).length;
}

function writeUrl(interpolation: Interpolation, writer: BoundedWriter, isLiquid: boolean): string {
  const filled = writer.write(interpolation, formSyntax(interpolation.literals, isLiquid, true));
  // No escape helps here: servers and URL parsers read `%2e%2e` as `..` too.
  if (countDotSegments(filled) === countDotSegments(withSamples(interpolation.literals))) return filled;
  throw new UrlwireError(
    'unsafe-value',
    'A value would put a . or .. segment into the path of url. Send another value.',
  );
}

/** Evaluates every template before writing any, so that a skip in one wins over a missing value in another. */
export function writeContent(
  content: Templated,
  defaultType: string,
  interpolate: (text: string) => Interpolation,
): Filled {
  const isLiquid = content.liquid === true;
  const urlParts = content.url === undefined ? undefined : interpolate(content.url);
  const headerParts = content.headers.map(([name, value]) => [name, interpolate(value)] as const);
  const bodyParts = interpolate(textOf(content.body));
  const head = new BoundedWriter(limits.definition);
  const url = urlParts ? writeUrl(urlParts, head, isLiquid) : '';
  const headers = headerParts.map(([name, value]) => checkHeader(name, head.write(value, headerSyntax)));
  const syntax = bodySyntax(bodyTypeOf(headers, defaultType), bodyParts.literals, isLiquid);
  return { url, headers, body: bytesOf(new BoundedWriter(limits.body).write(bodyParts, syntax)) };
}

const SKIPPED = 'skip';

/** What `{% skip %}` throws. A request catches it and sends nothing; an echo has to answer, so it is refused. */
export const skip = (): UrlwireError =>
  new UrlwireError('bad-template', 'wire.template: skip leaves nothing to answer with. Use it only in a request.', {
    cause: SKIPPED,
  });

export const isSkip = (error: unknown): boolean => error instanceof UrlwireError && error.cause === SKIPPED;
