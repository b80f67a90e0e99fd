// Atom, RSS and their common extensions. Followers remember ids, so an entry's `id` and the link that stands in for it
// are read exactly as they always were. Any other source for them may only come after those.
import { type Element, elementText, isEntry, readElements } from './elements.ts';
import {
  type Enclosure,
  enclosureOf,
  imageUrl,
  isImage,
  MAX_ENCLOSURES,
  MAX_ENTRIES,
  notWhole,
  resolved,
  type Text,
  tooMany,
  type WrittenEntry,
  type WrittenFeed,
} from './entry.ts';
import { authorOf, FeedFields, markupOf, nameOf, titleOf } from './fields.ts';
import { firstImage, plainText } from './html.ts';

/** Atom's link of this relation, and of several the one to a page. */
function linkOf(links: readonly Element[], rel = 'alternate'): Text {
  const related = links.filter(
    ({ attributes: { href, type, rel: own } }) => (href ?? type ?? own) && (own ?? 'alternate') === rel,
  );
  const link = related.find(({ attributes: { type = 'html' } }) => type.includes('html')) ?? related[0];
  return link?.attributes.href ?? elementText(link);
}

const ownIdOf = ({ attributes }: Element, fields: FeedFields, root: Element): Text =>
  root.name === 'rdf' ? attributes.about : fields.text(fields.isAtom ? 'id' : 'guid');

const ownLinkOf = (fields: FeedFields): Text => (fields.isAtom ? linkOf(fields.all('link')) : fields.text('link'));

/** A link that is written as the other format would. */
const otherLinkOf = (fields: FeedFields): Text => linkOf(fields.all('link', 'atom:link')) ?? fields.text('link');

const permalinkOf = (guid: Element): Text =>
  /^false$/i.test(guid.attributes.ispermalink ?? '') ? undefined : /^https?:.*/s.exec(elementText(guid) ?? '')?.[0];

/** What relative links are resolved against: the element's `xml:base`, or else the address around it. */
const baseOf = ({ attributes }: Element, around: Text): Text => resolved(attributes['xml:base'], around) ?? around;

function mediaOf({ attributes: { url, href, type, medium, length } }: Element): Enclosure | undefined {
  return enclosureOf(url ?? href, type ?? medium, length);
}

const mediaIn = (elements: readonly Element[]): Enclosure[] =>
  elements.slice(0, MAX_ENCLOSURES).flatMap((one) => mediaOf(one) ?? []);

const ATOM_SUMMARIES = ['summary', 'content', 'media:description'];
const RSS_SUMMARIES = ['description', 'content:encoded'];
const OTHER_SUMMARIES = ['atom:summary', 'atom:content', 'dc:description', 'dcterms:abstract', 'itunes:summary'];
const CONTENTS = ['content:encoded', 'content', 'atom:content'];

/** Each format's own dates, by its root's name, with the time of publishing first. */
const OWN_DATES = new Map([
  ['feed', ['published', 'issued', 'updated', 'modified']],
  ['rss', ['pubdate', 'dc:date', 'atom:published', 'atom:updated']],
  ['rdf', ['dc:date']],
]);
const DCTERMS_DATES = ['dcterms:issued', 'dcterms:created', 'dcterms:date', 'dcterms:modified'];
const ANY_DATES = [...[...OWN_DATES.values()].flat(), 'created', ...DCTERMS_DATES];

/** The names of an entry's dates, in the order in which they count. */
const datesIn = (fields: FeedFields, root: Element): string[] => [
  ...new Set([...(OWN_DATES.get(root.name) ?? []), ...ANY_DATES].filter((name) => fields.text(name))),
];

function entrySummary(fields: FeedFields): [markup: string, type: Text] | undefined {
  const own = fields.isAtom ? ATOM_SUMMARIES : RSS_SUMMARIES;
  return fields.first([...own, ...OTHER_SUMMARIES, ...ATOM_SUMMARIES, ...RSS_SUMMARIES], (element) => {
    const markup = markupOf(element);
    return markup === undefined ? undefined : [markup, element.attributes.type];
  });
}

interface Surroundings {
  readonly root: Element;
  readonly base: Text;
  readonly author: Text;
}

function entryOf(element: Element, fields: FeedFields, { root, base: around, author }: Surroundings): WrittenEntry {
  const base = baseOf(element, around);
  const ownLink = resolved(ownLinkOf(fields), base);
  const link = ownLink ?? resolved(fields.first(['guid'], permalinkOf) ?? otherLinkOf(fields), base);
  const otherId = () => fields.text('guid', 'id', 'atom:id', 'dc:identifier') ?? element.attributes.about;
  const [summary, type] = entrySummary(fields) ?? [];
  const linked = fields.all('link', 'atom:link').filter(({ attributes }) => attributes.rel === 'enclosure');
  const enclosures = mediaIn([...fields.all('enclosure'), ...linked]);
  const enclosure = enclosures[0] && { ...enclosures[0], url: resolved(enclosures[0].url, base) ?? '' };
  const image =
    fields.first(['media:thumbnail'], mediaOf) ??
    [...enclosures, ...mediaIn(fields.all('media:content'))].find(isImage);
  const imageInContent = () => fields.first(CONTENTS, (one) => firstImage(markupOf(one))) ?? firstImage(summary);
  const inherited = () => authorOf(new FeedFields(fields.all('source')[0], true)) ?? author;
  return {
    id: ownIdOf(element, fields, root) ?? ownLink ?? otherId() ?? link,
    title: titleOf(fields),
    link,
    author: authorOf(fields, fields.isAtom ? inherited : undefined),
    summary,
    text: plainText(summary, type),
    image:
      imageUrl(image?.url, base) ?? imageUrl(imageInContent(), element.attributes['xml:base'] ? base : (link ?? base)),
    enclosure,
    categories: fields
      .all('category', 'atom:category', 'dc:subject')
      .flatMap((one) => one.attributes.term ?? nameOf(one, false) ?? one.attributes.label ?? []),
    // Reading a date is slow, and no real entry has a readable one after two that are not.
    dates: datesIn(fields, root)
      .slice(0, 2)
      .flatMap((name) => fields.text(name) ?? []),
  };
}

/** Whether the entry stands where its format has it, and is named and dated as that format does it. */
function isConventional(element: Element, fields: FeedFields, root: Element, channel: Element | undefined): boolean {
  const [date] = datesIn(fields, root);
  const name = ownIdOf(element, fields, root) ?? ownLinkOf(fields) ?? fields.text('title');
  return (
    element.parent === (root.name === 'rss' ? channel : root) &&
    element.prefix === (root.name === 'feed' ? root.prefix : '') &&
    fields.isAtom === (root.name === 'feed') &&
    name !== undefined &&
    (date === undefined || OWN_DATES.get(root.name)?.includes(date) === true)
  );
}

/** The entries anywhere below the root, but for those that an entry's or the feed's own text merely quotes. */
function entriesIn(root: Element, elements: readonly Element[]): Element[] {
  const searched = new Set<Element | undefined>([root]);
  return elements.filter((element) => {
    const { parent, name } = element;
    if (!searched.has(parent)) return false;
    const isText = (parent && isEntry(parent)) || /^(?:title|subtitle|description|summary)$/.test(name);
    if (isEntry(element) || !isText) searched.add(element);
    return isEntry(element);
  });
}

const ROOT_TAG = String.raw`<(?:[\w.-]{1,40}:)?(feed|rss|rdf)(?:[\s/>]|$)`;
const HAS_ROOT = new RegExp(ROOT_TAG, 'i');
const STARTS_WITH_ROOT = new RegExp(String.raw`^(?:\s*<[?!][^>]*>){0,20}\s*${ROOT_TAG}`, 'i');

/** Undefined when the text is not a feed. */
export function readXmlFeed(text: string): WrittenFeed | undefined {
  if (!HAS_ROOT.test(text)) return undefined;
  const { elements, isMended } = readElements(text);
  const root = elements.find(({ parent, name }) => !parent && OWN_DATES.has(name));
  if (root?.content === undefined) {
    // A page or a message that merely mentions `<rss>` is no broken feed.
    const name = STARTS_WITH_ROOT.exec(text)?.[1] ?? (elements.some(isEntry) ? root?.name : undefined);
    if (name === undefined) return undefined;
    throw notWhole(`its ${name} element is never closed`);
  }
  const found = entriesIn(root, elements);
  if (found.length > MAX_ENTRIES) throw tooMany(MAX_ENTRIES, 'entries');
  const isAtom = root.name === 'feed';
  const channel = root.children.find(({ name, content }) => name === 'channel' && content !== undefined);
  const head = new FeedFields(isAtom ? root : (channel ?? root), isAtom);
  const link = ownLinkOf(head);
  const address = isAtom ? [linkOf(head.all('link'), 'self'), link].find((one) => one?.startsWith('http')) : link;
  const surroundings = { root, base: baseOf(root, address), author: authorOf(head) };
  const entries = found.map((element) => [element, new FeedFields(element, element.name === 'entry')] as const);
  const holders = new Set<Element | undefined>([root, channel ?? root, ...found]);
  return {
    title: titleOf(head),
    link: (isAtom ? resolved(link, surroundings.base) : link) ?? otherLinkOf(head),
    entries: entries
      .map(([element, fields]) => entryOf(element, fields, surroundings))
      .filter(({ id, title, summary, enclosure, dates }) => id ?? title ?? summary ?? enclosure ?? dates[0]),
    hasReleasedEntries:
      !isMended &&
      !elements.some(({ content, parent }) => content === undefined && holders.has(parent)) &&
      found.length === elements.filter(isEntry).length &&
      entries.every(([element, fields]) => isConventional(element, fields, root, channel)),
  };
}
