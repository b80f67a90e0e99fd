// An XML document's elements, in time linear in its length, forgiving what feeds commonly get wrong. htmlparser2's own
// Parser would put all that follows an unclosed tag inside it, and its work for each tag grows with the depth.
import { QuoteType, Tokenizer } from 'htmlparser2';
import { MAX_ELEMENTS, type Text, tooMany } from './entry.ts';
import { decodeAsBrowser } from './html.ts';

export interface Element {
  /** The usual prefix of its namespace, whichever the document uses, or else the prefix as written. */
  readonly prefix: string;
  /** Whether the document says which namespace its prefix stands for. */
  readonly isDeclared: boolean;
  /** In lower case. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, Text>>;
  /** What stands between its tags, as it is written. Undefined for an element that is never closed. */
  content: string | undefined;
  /** The nearest element around it that is closed, or is an entry. */
  parent: Element | undefined;
  readonly children: Element[];
  /** The result of `elementText`, once it has been asked for. */
  text?: Text;
}

const NAMESPACES: readonly (readonly [prefix: string, uri: RegExp])[] = [
  ['atom', /\/\/(?:www\.w3\.org\/2005\/atom|purl\.org\/atom\/ns#)\/?$/i],
  ['rss', /\/\/purl\.org\/rss\/1\.0\/?$/i],
  ['rdf', /\/\/www\.w3\.org\/1999\/02\/22-rdf-syntax-ns#$/i],
  ['content', /\/\/purl\.org\/rss\/1\.0\/modules\/content/i],
  ['dc', /\/\/purl\.org\/dc\/elements\/|\/dcmi-namespace/i],
  ['dcterms', /\/\/purl\.org\/dc\/terms|\/dcmi-terms/i],
  ['media', /search\.yahoo\.com\/(?:mrss|searchmonkey\/media)|\/\/www\.rssboard\.org\/media-rss/i],
  ['itunes', /\/\/www\.itunes\.com\/dtds\/podcast/i],
];

const READ_ATTRIBUTE = /^(?:xml:base|href|rel|type|ispermalink|about|url|length|medium|term|label)$/;

const REST_OF_TAG = String.raw`(?=[\s/>])[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*){0,100}>`;
/** A `<` that opens no well-formed tag, as in `I <3 you`. */
const STRAY = String.raw`<(?!!--|!\[CDATA\[|/?[a-zA-Z_][\w:.-]*${REST_OF_TAG})`;
const STRAY_BRACKETS = new RegExp(`${STRAY}(?:[^<]*${STRAY}){0,1000}`, 'g');
/** CDATA or a comment, up to its end, or else up to the next of its kind. */
const SECTION = /<!\[CDATA\[.*?(?:\]\]>|(?=<!\[CDATA\[)|$)|<!--.*?(?:-->|(?=<!--)|$)/gs;
const END_OF_ENTRY = /<\/(?:\w{1,20}:)?(?:item|entry)>/i;

export const isEntry = ({ name }: Element): boolean => name === 'item' || name === 'entry';

/** Blanks the `<` of any CDATA or comment that is never closed, and so would swallow the entries after its own. */
const withoutOpenSections = (xml: string): string =>
  xml.replace(SECTION, (section) => {
    const isClosed = section.endsWith(section[2] === '-' ? '-->' : ']]>');
    return isClosed || !END_OF_ENTRY.test(section) ? section : ` ${section.slice(1)}`;
  });

const ARTICLES = 'content|summary|description|content:encoded';
const ARTICLE_OR_BOUNDARY = new RegExp(
  String.raw`<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|<(/?)(${ARTICLES}|(?:\w{1,20}:)?(?:item|entry))${REST_OF_TAG}`,
  'gis',
);

const LONG_ARTICLE = 200;

/** Blanks what stands inside long articles. XHTML may have thousands of tags there, which are only ever read as text. */
function withoutArticles(xml: string): string {
  let [blanked, name, start] = ['', '', 0];
  for (const { 0: whole, 1: slash, 2: tag, index } of xml.matchAll(ARTICLE_OR_BOUNDARY)) {
    if (tag === undefined) continue;
    if (slash && tag === name && index - start > LONG_ARTICLE) {
      blanked = (blanked + xml.slice(blanked.length, start)).padEnd(index);
    }
    name = slash || whole.endsWith('/>') || /(?:item|entry)$/i.test(tag) ? '' : tag;
    start = index + whole.length;
  }
  return blanked + xml.slice(blanked.length);
}

/** As in a browser, a few entities need no semicolon. The condition is version 0.2's, and ids depend on it. */
const decodeText = (text: string): string =>
  text.includes('<') || text.lastIndexOf(';') > Math.max(text.indexOf('&'), 0) ? decodeAsBrowser(text) : text;

/**
 * An element's content as text, without comments, and with any tags left as they are.
 * @param outside and `inside` decode what stands outside and inside CDATA
 */
export function readText({ content = '' }: Element, outside = decodeText, inside = (text: string) => text): Text {
  if (!content.includes('<!')) return outside(content).trim() || undefined;
  const commentsEnd = content.includes('-->') ? content.lastIndexOf('-->') + '-->'.length : 0;
  const uncommented = content.slice(0, commentsEnd).replace(/<!--.*?(?:-->|$)/gs, '') + content.slice(commentsEnd);
  const pieces = uncommented.split(/<!\[CDATA\[(.*?)(?:\]\]>|$)/s);
  return (
    pieces
      .map((piece, at) => (at % 2 === 0 ? outside : inside)(piece))
      .join('')
      .trim() || undefined
  );
}

export function elementText(element: Element | undefined): Text {
  if (element) element.text ??= readText(element);
  return element?.text;
}

const ignore = (): void => {};

/**
 * The elements in the order of their start tags, each with the one that was open around it as its parent.
 * @param masked the same text, with blanks in place of whatever must not be taken for a tag
 */
function tokenize(xml: string, masked: string): Element[] {
  const elements: Element[] = [];
  const prefixes = new Map<string, string>();
  const open: { tag: string; element: Element; start: number }[] = [];
  const openCounts = new Map<string, number>();
  let [tag, key, value] = ['', '', ''];
  let attributes: Record<string, Text> = {};

  function onattribend(quote: QuoteType): void {
    if (quote !== QuoteType.Double && quote !== QuoteType.Single) return;
    if (key.startsWith('xmlns:')) {
      const [usual] = NAMESPACES.find(([, uri]) => value.includes('//') && uri.test(value.trim())) ?? [];
      if (usual && !prefixes.has(key.slice(6))) prefixes.set(key.slice(6), usual);
    }
    const name = key.endsWith(':about') ? 'about' : key;
    if (READ_ATTRIBUTE.test(name)) attributes[name] = decodeText(value).trim() || undefined;
  }

  function add(content: Text): Element {
    const colon = tag.indexOf(':');
    const written = tag.slice(0, Math.max(colon, 0));
    const [prefix, isDeclared, name] = [prefixes.get(written) ?? written, prefixes.has(written), tag.slice(colon + 1)];
    const element = { prefix, isDeclared, name, attributes, content, parent: open.at(-1)?.element, children: [] };
    if (elements.push(element) > MAX_ELEMENTS) throw tooMany(MAX_ELEMENTS, 'XML elements');
    return element;
  }

  function pop() {
    const top = open.pop();
    if (top) openCounts.set(top.tag, (openCounts.get(top.tag) ?? 0) - 1);
    return top;
  }

  function onclosetag(start: number, end: number): void {
    const closing = xml.slice(start, end).toLowerCase();
    if (!openCounts.get(closing)) return;
    let top = pop();
    while (top && top.tag !== closing) top = pop();
    if (top) top.element.content = xml.slice(top.start, start - '</'.length);
  }

  new Tokenizer(
    { xmlMode: true, decodeEntities: false },
    {
      ...{ ontext: ignore, oncdata: ignore, oncomment: ignore, ondeclaration: ignore, onend: ignore },
      ...{ ontextentity: ignore, onattribentity: ignore, onprocessinginstruction: ignore },
      onopentagname(start, end) {
        tag = xml.slice(start, end).toLowerCase();
        attributes = {};
      },
      onattribname(start, end) {
        key = xml.slice(start, end).toLowerCase();
      },
      onattribdata(start, end) {
        value = xml.slice(start, end);
      },
      onattribend,
      onopentagend(end) {
        // A feed's link that was left open must not be closed by a stray end tag in one of its entries.
        while (open.at(-1)?.element.name === 'link' && /(?:^|:)(?:item|entry)$/.test(tag)) pop();
        open.push({ tag, element: add(undefined), start: end + 1 });
        openCounts.set(tag, (openCounts.get(tag) ?? 0) + 1);
      },
      onselfclosingtag: () => add(''),
      onclosetag,
    },
  ).write(masked);
  return elements;
}

/** All elements in document order. `isMended` says that some CDATA or comment was never closed. */
export function readElements(document: string): { elements: Element[]; isMended: boolean } {
  const xml = document.split('\r\n').join('\n').split('\r').join('\n');
  const mended = withoutOpenSections(xml);
  const elements = tokenize(
    xml,
    withoutArticles(mended).replace(STRAY_BRACKETS, (run) => run.split('<').join(' ')),
  );
  for (const element of elements) {
    const { parent } = element;
    if (parent && parent.content === undefined && !isEntry(parent)) element.parent = parent.parent;
    element.parent?.children.push(element);
  }
  return { elements, isMended: mended !== xml };
}
