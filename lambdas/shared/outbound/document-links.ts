// The links that a page or a feed gives about itself. Those of its body or its entries may be a stranger's.
import { Parser } from 'htmlparser2';
import { relationsOf, type WebLink } from './link-header.ts';

type TagAttributes = Readonly<Record<string, string | undefined>>;

interface Tag {
  /** Without a namespace's prefix, in lower case. */
  readonly name: string;
  readonly attributes: TagAttributes;
}

/** The parser's work for each tag grows with its depth. */
const MAX_DEPTH = 100;

/** Calls `visit` with each element and its ancestors, the outermost first, until it returns false. */
function walk(text: string, xmlMode: boolean, visit: (element: Tag, ancestors: readonly Tag[]) => boolean): void {
  const ancestors: Tag[] = [];
  let isDone = false;
  const onopentag = (tag: string, attributes: TagAttributes) => {
    const element = { name: tag.slice(tag.indexOf(':') + 1).toLowerCase(), attributes };
    isDone ||= ancestors.length > MAX_DEPTH || !visit(element, ancestors);
    if (isDone) parser.pause();
    ancestors.push(element);
  };
  const parser = new Parser({ onopentag, onclosetag: () => ancestors.pop() }, { xmlMode });
  parser.write(text);
}

const resolve = (href: string | undefined, base: string): string =>
  href !== undefined && URL.canParse(href, base) ? new URL(href, base).href : base;

function linkOf({ name, attributes: { href, rel, type = '' } }: Tag, base: string): WebLink[] {
  if (name !== 'link' || href === undefined || !URL.canParse(href, base)) return [];
  const relations = relationsOf(rel);
  const isFeed = relations.includes('alternate') && /^application\/(?:atom\+xml|rss\+xml|feed\+json)/i.test(type);
  return [{ href: resolve(href, base), relations: isFeed ? [...relations, 'feed'] : relations }];
}

const IN_HEAD = ['html', 'head', 'base', 'link', 'meta', 'title', 'script', 'style', 'noscript', 'template'];

/** As for a browser, the head ends at the first element that cannot be in it, whatever tags are written. */
function pageLinks(text: string, url: string): WebLink[] {
  const head: Tag[] = [];
  walk(text, false, (element, ancestors) => {
    if (ancestors.some(({ name }) => name === 'noscript' || name === 'template')) return true;
    head.push(element);
    return IN_HEAD.includes(element.name);
  });
  const base = resolve(head.find(({ name, attributes }) => name === 'base' && attributes.href)?.attributes.href, url);
  return head.flatMap((element) => linkOf(element, base));
}

const FEED_ROOTS = ['feed', 'rss', 'rdf'];

/** Undefined when the text is no feed. */
function feedLinks(text: string, url: string): WebLink[] | undefined {
  let links: WebLink[] | undefined;
  walk(text, true, (element, ancestors) => {
    if (ancestors.length === 0 && !links && FEED_ROOTS.includes(element.name)) links = [];
    const isFeedsOwn = ancestors.length === 1 || (ancestors.length === 2 && ancestors[1]?.name === 'channel');
    if (isFeedsOwn && element.name === 'link') {
      const base = [...ancestors, element].reduce(
        (outer, { attributes }) => resolve(attributes['xml:base'], outer),
        url,
      );
      links?.push(...linkOf(element, base));
    }
    return links !== undefined;
  });
  return links;
}

function jsonFeedLinks(text: string): WebLink[] {
  try {
    const feed: { feed_url?: unknown; hubs?: { type?: unknown; url?: unknown }[] } = JSON.parse(text);
    const hubs = feed.hubs?.filter(({ type }) => /^(?:websub|pubsubhubbub)$/i.test(String(type))) ?? [];
    const link = (relation: string, href: unknown) =>
      typeof href === 'string' ? [{ href, relations: [relation] }] : [];
    return [...hubs.flatMap(({ url }) => link('hub', url)), ...link('self', feed.feed_url)];
  } catch {
    return [];
  }
}

/** Undefined for a feed. */
export const linksIfPage = (text: string, url: string): WebLink[] | undefined =>
  /^\s*\{/.test(text) || feedLinks(text, url) ? undefined : pageLinks(text, url);

/** The format is told from the text, since feeds are served under every type. A page's link to a feed has the relation `feed`. */
export function documentLinks(text: string, url: string): WebLink[] {
  return /^\s*\{/.test(text) ? jsonFeedLinks(text) : (feedLinks(text, url) ?? pageLinks(text, url));
}
