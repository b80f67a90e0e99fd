import { type Delimiting, type Parameter, splitQuery } from './split.ts';

const UP_TO_OPTIONS = /^(?:debugMode=|wire\.)/;

/** The routes whose URL holds a definition, each with the way in which its query is split. */
const DELIMITING = {
  '/echo': { greedy: ['jsonresponse'], endsAt: UP_TO_OPTIONS },
  '/echoqueryparams': { greedy: ['headers', 'content'], endsAt: /^(?:(?:status|headers|content|debugMode)=|wire\.)/ },
  '/generateUrlGadget': { greedy: ['destinationurl'], endsAt: UP_TO_OPTIONS },
  '/req': undefined,
  '/pshbping': undefined,
  '/pshbsub': undefined,
  '/pshbpinggae': undefined,
} satisfies Record<string, Delimiting | undefined>;

export type DefinitionRoute = keyof typeof DELIMITING;

export const isDefinitionRoute = (path: string): path is DefinitionRoute => Object.hasOwn(DELIMITING, path);

export const splitFor = (route: DefinitionRoute, query: string): Parameter[] => splitQuery(query, DELIMITING[route]);

/** How a URL holds its definition. */
export type Wrapping = 'plain' | 'packed' | 'sealed' | 'short';

/** A definition's source text: its query, unpacked or unsealed, and split into parameters. */
export interface Source {
  readonly route: DefinitionRoute;
  /** The decoded path after the route and its slash. */
  readonly below: string;
  readonly query: string;
  readonly parameters: readonly Parameter[];
  readonly wrapping: Wrapping;
  /** Unix seconds. */
  readonly expires: number | undefined;
  /** What was ignored or left out. Readers add to it. */
  readonly warnings: string[];
}

/** The ordinary query that a URL holds. */
export type Unwrapped = Pick<Source, 'wrapping' | 'query'>;

/** Only the owner can make a seal or a link. Its definition may do more, and must never be shown to a caller. */
export const isTrusted = (wrapping: Wrapping): boolean => wrapping === 'sealed' || wrapping === 'short';

const NAMES_SHOWN = 12;

/** Names for a warning, which travels in a header and so must stay short and ASCII. */
export function listNames(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  const shown = distinct.slice(0, NAMES_SHOWN).map((name) => name.slice(0, 40).replace(/[^\x21-\x7e]/g, '?'));
  return shown.join(', ') + (distinct.length > NAMES_SHOWN ? ', ...' : '');
}

export function warnOfIgnored(source: Source, ignored: readonly Parameter[]): void {
  if (ignored.length === 0) return;
  const names = listNames(ignored.map(({ name }) => name));
  const fix = source.route === '/pshbpinggae' ? "Write the feed's ? as %3F" : 'Inside a value, write & as %26';
  source.warnings.push(`Ignored, as this route has no such parameter: ${names}. ${fix}.`);
}
