// The fields of a feed or an entry, and those of them that are texts for people: titles and authors.
import { type Element, elementText, readText } from './elements.ts';
import { LONGEST_AUTHOR, type Text } from './entry.ts';
import { decodeEntities, plainTitle, withoutEntities } from './html.ts';

/** The children of a feed, an entry or a person, by names such as `title` and `dc:title`. */
export class FeedFields {
  readonly isAtom: boolean;
  readonly #byName = new Map<string, Element[]>();

  constructor(element: Element | undefined, isAtom: boolean) {
    this.isAtom = isAtom;
    const isOwn = ({ prefix, isDeclared }: Element) =>
      prefix === '' ||
      (prefix === element?.prefix && isDeclared === element.isDeclared) ||
      (prefix === (isAtom ? 'atom' : 'rss') && isDeclared);
    for (const child of element?.children ?? []) this.#add(isOwn(child) ? child.name : undefined, child);
    // Media RSS may put an entry's thumbnail and description inside its group or its content.
    for (const holder of ['media:group', 'media:content']) {
      for (const child of this.all(holder).flatMap(({ children }) => children)) {
        if (child.prefix === 'media') this.#add(undefined, child);
      }
    }
  }

  #add(ownName: Text, child: Element): void {
    const name = ownName ?? `${child.prefix}:${child.name}`;
    if (!this.#byName.get(name)?.push(child)) this.#byName.set(name, [child]);
  }

  all(...names: string[]): Element[] {
    return names.reduce<Element[]>((all, name) => all.concat(this.#byName.get(name) ?? []), []);
  }

  /** What `read` makes of the first element of each name in turn, until it makes something. */
  first<Result>(names: readonly string[], read: (element: Element) => Result | undefined): Result | undefined {
    for (const name of names) {
      const [element] = this.#byName.get(name) ?? [];
      const result = element && read(element);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  text(...names: string[]): Text {
    return this.first(names, elementText);
  }
}

const XHTML_WRAPPER = /^<(?:\w+:)?div(?:\s[^<>]*)?>(.*)<\/(?:\w+:)?div>$/s;

/** XHTML is HTML as it stands, so its entities are not decoded. */
export function markupOf(element: Element): Text {
  if (!element.attributes.type?.includes('xhtml')) return elementText(element);
  const xhtml = readText(element, (text) => text) ?? '';
  return (XHTML_WRAPPER.exec(xhtml)?.[1] ?? xhtml).trim() || undefined;
}

/** Only Atom can say that a text is no HTML, and even there an entity inside CDATA is meant as one. */
export const nameOf = (element: Element, isAtom: boolean): Text =>
  isAtom && element.prefix !== 'dc'
    ? readText(element, undefined, decodeEntities)
    : withoutEntities(elementText(element));

export const titleOf = (fields: FeedFields): Text =>
  fields.first(['title', 'atom:title', 'dc:title', 'dcterms:title'], (title) =>
    title.attributes.type?.includes('html') ? plainTitle(markupOf(title)) : nameOf(title, fields.isAtom),
  );

const ADDRESS = /(?<![^\s<([])(?:(?:mailto:)?[^\s@()<>[\]]+@[^\s@()<>[\].]+\.|https?:\/\/|www\.)[^\s()<>[\]]+/gi;

/** RSS writes `ann@example.com (Ann)`, or `Ann <ann@example.com>`. */
function withoutAddress(person: string): Text {
  const rest = person.replace(ADDRESS, '');
  const name =
    rest === person
      ? rest
      : rest.replace(/\(\s*\)|<\s*>|\[\s*\]/g, '').replace(/^[\s,|/:;-]+|(?<![\s,|/:;-])[\s,|/:;-]+$/g, '');
  return (/^\s*[(<[]([^()<>[\]]*)[)>\]]$/.exec(name)?.[1] ?? name).trim() || undefined;
}

/** @returns `name` is undefined for a person who has only an address */
function personOf(element: Element, isAtom: boolean): { name: Text; email?: Text } | undefined {
  if ((element.content?.length ?? 0) > 20 * LONGEST_AUTHOR) return undefined;
  const parts = new FeedFields(element, true);
  const isStructured = parts.all('name', 'email', 'uri').length > 0;
  const text = isStructured
    ? parts.first(['name'], (name) => nameOf(name, isAtom))
    : withoutEntities(elementText(element));
  if (text === undefined) return isStructured ? { name: undefined } : undefined;
  if (text.length > LONGEST_AUTHOR) return undefined;
  if (element.name !== 'author' || (isStructured && isAtom)) return { name: text };
  return { name: withoutAddress(text), email: /(?<![^\s()<>[\]:])[^\s@()<>[\]:]+@[^\s()<>[\]?]+/.exec(text)?.[0] };
}

const AUTHORS = ['author', 'dc:creator', 'itunes:author', 'atom:author', 'dcterms:creator'];

export function authorOf(fields: FeedFields, inherited?: () => Text): Text {
  const person = (element: Element) => personOf(element, fields.isAtom);
  const own = fields.first(['author'], person);
  return fields.first(AUTHORS, (element) => person(element)?.name) ?? (own ? own.email : inherited?.());
}
