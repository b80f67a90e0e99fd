import type { JsonValue } from '../../base/json.ts';
import {
  enclosureOf,
  imageUrl,
  isImage,
  LONGEST_AUTHOR,
  MAX_ELEMENTS,
  MAX_ENCLOSURES,
  MAX_ENTRIES,
  notWhole,
  type Text,
  tooMany,
  type WrittenEntry,
  type WrittenFeed,
} from './entry.ts';
import { firstImage, plainText, withoutEntities } from './html.ts';

const scalarText = (value: JsonValue | undefined): Text =>
  ((value?.type === 'string' || value?.type === 'number') && value.text.trim()) || undefined;

const textAt = (object: JsonValue | undefined, ...keys: string[]): Text =>
  keys.map((key) => scalarText(object?.get(key))).find(Boolean);

function listAt(object: JsonValue, key: string, most = Number.POSITIVE_INFINITY): (JsonValue | undefined)[] {
  const list = object.get(key);
  const length = list?.type === 'array' ? Math.min(list.size, most) : 0;
  return Array.from({ length }, (_, at) => list?.get(String(at)));
}

/** Version 1 has `author`, and 1.1 `authors`. */
function authorOf(object: JsonValue): Text {
  const name = textAt(object.get('authors')?.get('0') ?? object.get('author'), 'name');
  return name && name.length <= LONGEST_AUTHOR ? withoutEntities(name) : undefined;
}

function entryOf(item: JsonValue, feedAuthor: Text): WrittenEntry {
  const link = textAt(item, 'url', 'external_url');
  const [summary, plain, html] = ['summary', 'content_text', 'content_html'].map((key) => textAt(item, key));
  const attachments = listAt(item, 'attachments', MAX_ENCLOSURES).flatMap(
    (one) => enclosureOf(textAt(one, 'url'), textAt(one, 'mime_type'), textAt(one, 'size_in_bytes')) ?? [],
  );
  return {
    id: textAt(item, 'id') ?? link,
    title: withoutEntities(textAt(item, 'title')),
    link,
    author: authorOf(item) ?? feedAuthor,
    summary: summary ?? plain ?? html,
    text: plainText(summary) ?? plain ?? plainText(html, 'html'),
    image: imageUrl(textAt(item, 'image', 'banner_image') ?? attachments.find(isImage)?.url ?? firstImage(html), link),
    enclosure: attachments[0],
    categories: listAt(item, 'tags').flatMap((tag) => scalarText(tag) ?? []),
    dates: ['date_published', 'date_modified'].flatMap((key) => textAt(item, key) ?? []),
  };
}

/** Undefined when the text is not a feed. */
export function readJsonFeed(text: string, feed: JsonValue | undefined): WrittenFeed | undefined {
  if (!feed && /"version"\s*:\s*"[^"]{0,20}jsonfeed\.org/.test(text)) throw notWhole('its JSON does not parse');
  const items = feed?.get('items');
  const isFeed = textAt(feed, 'version')?.includes('jsonfeed.org/') || textAt(feed, 'title');
  if (!feed || !isFeed || items?.type !== 'array') return undefined;
  if (items.size > MAX_ENTRIES) throw tooMany(MAX_ENTRIES, 'entries');
  const objects = items.entries().flatMap(([, item]) => (item.type === 'object' ? [item] : []));
  const tags = objects.reduce((count, item) => count + (item.get('tags')?.size ?? 0), 0);
  if (tags > MAX_ELEMENTS) throw tooMany(MAX_ELEMENTS, 'tags');
  const author = authorOf(feed);
  return {
    title: withoutEntities(textAt(feed, 'title')),
    link: textAt(feed, 'home_page_url'),
    entries: objects.map((item) => entryOf(item, author)),
    hasReleasedEntries: true,
  };
}
