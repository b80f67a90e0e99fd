import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { generateAtomFeed, generateRssFeed, parseAtomFeed, parseRssFeed } from 'feedsmith';
import { beforeAll, describe, expect, test } from 'vitest';
import { decodeDocument } from '../../../../lambdas/shared/base/charset.ts';
import { escapeMarkup } from '../../../../lambdas/shared/base/markup.ts';
import { bodyReaders } from '../../../../lambdas/shared/event/body.ts';
import { errorOf, eventOf, path, read } from './calls.ts';

const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url), 'utf8');
const ARRIVED = '2026-03-01T00:00:00Z';

function wholeFeedOf(body, type) {
  const json = read(eventOf(body, { 'content-type': type }, { arrivedAt: Date.parse(ARRIVED) }), 'feed');
  return json && JSON.parse(json);
}

/** Without the fields that have tests of their own. */
function feedOf(body, type) {
  const feed = wholeFeedOf(body, type);
  return feed && { ...feed, entries: feed.entries.map(({ text, categories, image, enclosure, ...entry }) => entry) };
}

const atom = (content) => `<feed xmlns="http://www.w3.org/2005/Atom">${content}</feed>`;
const rss = (content) => `<rss version="2.0"><channel>${content}</channel></rss>`;

beforeAll(() => bodyReaders.load());

describe('formats', () => {
  test('Atom is read oldest first, with plain titles and whole links', () => {
    expect(feedOf(sample('atom.xml'))).toEqual({
      title: 'Café notes',
      link: 'https://blog.example/',
      entries: [
        {
          id: 'urn:post:1',
          title: 'Crème & “sugar”',
          link: 'https://blog.example/1',
          author: 'The kitchen',
          summary: 'First line\nsecond line',
          published: '2026-01-02T10:00:00Z',
        },
        {
          id: 'urn:post:2',
          title: 'It’s 5 € now',
          link: 'https://blog.example/2?a=1&copy=2',
          author: 'The café',
          summary: '<p>1 &lt; 2</p>',
          published: '2026-01-03T08:00:00Z',
        },
      ],
    });
  });

  test('in RSS, a link stands in for a missing guid, and a permalink for a missing link', () => {
    expect(feedOf(sample('rss.xml'))).toEqual({
      title: 'Café notes',
      link: 'https://blog.example/',
      entries: [
        {
          id: 'https://blog.example/1',
          title: 'Crème & “sugar”',
          link: 'https://blog.example/1',
          author: 'The kitchen',
          published: '2026-01-02T10:00:00Z',
        },
        {
          id: 'https://blog.example/2',
          title: 'It’s 5\u00a0€ now',
          link: 'https://blog.example/2',
          author: 'The café',
          summary: '<p>1 &lt; 2</p>',
          published: '2026-01-03T08:00:00Z',
        },
      ],
    });
  });

  test.each([
    {
      title: 'JSON Feed, whose numeric id keeps its digits',
      body: '{"version":"https://jsonfeed.org/version/1.1","authors":[{"name":"A"}],"items":[{"id":12345678901234567891,"url":"https://a.example/1","content_text":"x","date_modified":"2026-01-02T10:00:00Z"}]}',
      entry: {
        id: '12345678901234567891',
        link: 'https://a.example/1',
        author: 'A',
        summary: 'x',
        published: '2026-01-02T10:00:00Z',
      },
    },
    {
      title: 'RSS 1.0',
      body: '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/"><channel><title>T</title></channel><item rdf:about="urn:1"><title>One</title><dc:date>2026-01-02</dc:date></item></rdf:RDF>',
      entry: { id: 'urn:1', title: 'One', published: '2026-01-02T00:00:00Z' },
    },
    {
      title: 'an author without a name',
      body: atom('<entry><id>1</id><author><email>a@a.example</email></author></entry>'),
      entry: { id: '1', published: ARRIVED },
    },
    {
      title: 'Atom with a prefix',
      body: '<a:feed xmlns:a="http://www.w3.org/2005/Atom"><a:entry><a:id>1</a:id><a:author><a:name>A</a:name></a:author></a:entry></a:feed>',
      entry: { id: '1', author: 'A', published: ARRIVED },
    },
    {
      title: 'a video, whose text is in its media group',
      body: atom(
        '<entry xmlns:m="http://search.yahoo.com/mrss/"><id>v</id><title>Film</title><m:group><m:title>Other</m:title><m:description>About</m:description></m:group></entry>',
      ),
      entry: { id: 'v', title: 'Film', summary: 'About', published: ARRIVED },
    },
    {
      title: 'sloppy RSS, with a bare ampersand and HTML that does not pair up',
      body: `\n${rss('<item><guid>1</guid><title>Q & A < B</title><description>a<br>b</description></item>')}<!-- cached -->`,
      entry: { id: '1', title: 'Q & A < B', summary: 'a<br>b', published: ARRIVED },
    },
    {
      title: 'Atom that writes about RSS',
      body: atom(
        '<!-- <entry> --><entry><id>1</id><summary><![CDATA[ <rss version="2.0"></entry>]]></summary></entry>',
      ),
      entry: { id: '1', summary: '<rss version="2.0"></entry>', published: ARRIVED },
    },
    {
      title: 'a link below xml:base, with > in another attribute',
      body: atom('<entry xml:base="https://a.example/x/"><link title="a > b" href="1"/></entry>'),
      entry: { id: 'https://a.example/x/1', link: 'https://a.example/x/1', published: ARRIVED },
    },
    {
      title: "an RSS link below xml:base, which counts before the channel's link",
      body: '<rss xml:base="https://a.example/x/"><channel><link>https://b.example/</link><item><link>1</link></item></channel></rss>',
      entry: { id: 'https://a.example/x/1', link: 'https://a.example/x/1', published: ARRIVED },
    },
    {
      title: 'the titles and links of RSS 1.0 as those of RSS 2.0',
      body: '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/"><channel><link>https://a.example/</link></channel><item><title><![CDATA[It&#8217;s]]></title><link>/1</link></item></rdf:RDF>',
      entry: { id: 'https://a.example/1', title: 'It’s', link: 'https://a.example/1', published: ARRIVED },
    },
  ])('it reads $title', ({ body, entry }) => {
    expect(feedOf(body).entries).toEqual([entry]);
  });

  test('an entity in an RSS title is decoded inside CDATA too', () => {
    const body = '<rss><channel><item><title><![CDATA[It&#8217;s &#x27;<b> & &amp;]]></title></item></channel></rss>';
    expect(read(eventOf(body), 'feed.entries.0.title')).toBe("It’s '<b> & &");
  });

  test('a delivery of only a deletion has no entries', () => {
    const deletion =
      '<at:deleted-entry xmlns:at="http://purl.org/atompub/tombstones/1.0" ref="v"><link href="https://a.example/v"/></at:deleted-entry>';
    expect(feedOf(atom(deletion))).toEqual({ entries: [] });
  });

  test.each(['', '{"items":[1]}', '<html><body><feed></feed></body></html>', sample('atom.xml').slice(0, -20)])(
    'a body that is no whole feed is a missing value (%#)',
    (body) => expect(feedOf(body)).toBeUndefined(),
  );

  test('entries without a date come last, and the lowest in the feed first', () => {
    const { entries } = feedOf(
      rss(
        '<item><guid>c</guid></item><item><guid>b</guid></item><item><guid>a</guid><pubDate>1 Jan 2026</pubDate></item>',
      ),
    );
    expect(entries.map(({ id }) => id)).toEqual(['a', 'b', 'c']);
  });

  test('any title comes back as it was written', () => {
    fc.assert(
      fc.property(
        fc.string({ unit: fc.constantFrom(...'<>&;"\'é🙂a', ']]>', '<!--', '-->', '&amp;'), minLength: 1 }),
        (title) => {
          expect(feedOf(atom(`<entry><title>${escapeMarkup(title)}</title></entry>`)).entries[0].title).toBe(title);
        },
      ),
      { numRuns: 100 },
    );
  });
});

const entryOf = (content) => wholeFeedOf(rss(`<item><guid>1</guid>${content}</item>`)).entries[0];
const atomEntryOf = (content) => wholeFeedOf(atom(`<entry><id>1</id>${content}</entry>`)).entries[0];
const idsOf = (body) => feedOf(body).entries.map(({ id }) => id);

describe('ids', () => {
  const LINK = '<link>https://a.example/1</link>';

  // Each is what version 0.2 gave, which followers remember.
  test.each([
    { item: '<guid isPermaLink="false"> 007 </guid>', id: '007' },
    { item: '<guid>a&amp;amp;b<!-- c --><![CDATA[&amp;]]></guid><guid>2</guid>', id: 'a&amp;b&amp;' },
    { item: '<guid>a\r\nb <3</guid>', id: 'a\nb <3' },
    { item: '<link>https://a.example/?a=1&copy=2</link>', id: 'https://a.example/?a=1&copy=2' },
    { item: '<link>https://a.example/?a=1&copy=2&amp;b</link>', id: 'https://a.example/?a=1©=2&b' },
    { item: `<guid/><dc:identifier>x</dc:identifier><atom:id>y</atom:id>${LINK}`, id: 'https://a.example/1' },
    {
      item: `<atom:link href="https://b.example/"/><enclosure url="https://c.example/"/>${LINK}`,
      id: 'https://a.example/1',
    },
  ])('$item keeps the id $id', ({ item, id }) => expect(idsOf(rss(`<item>${item}</item>`))).toEqual([id]));

  test.each([
    { item: '<title>A</title><enclosure url="https://a.example/1.mp3"/>', id: 'https://a.example/1.mp3' },
    { item: '<dc:identifier>x</dc:identifier>', id: 'x' },
    { item: '<atom:link href="https://b.example/"/>', id: 'https://b.example/' },
  ])('$item, which had none, has $id', ({ item, id }) => expect(idsOf(rss(`<item>${item}</item>`))).toEqual([id]));

  test('in Atom, a field under a prefix that is never declared does not take the place of the id or the link', () => {
    const [id, link] = ['<atom:id>x</atom:id><id>2</id>', '<atom:id>y</atom:id><link href="https://a.example/1"/>'];
    expect(idsOf(atom(`<entry>${id}</entry><entry>${link}</entry>`))).toEqual(['https://a.example/1', '2']);
  });

  test('feedsmith reads the same from what it writes', () => {
    const text = fc
      .string({ unit: fc.constantFrom(...'a1 <>&;#"\'é🙂/', '&amp;', ']]>'), minLength: 1 })
      .map((one) => `x${one}`);
    fc.assert(
      fc.property(
        text,
        text,
        fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true }),
        (id, summary, date) => {
          const published = `${date.toISOString().slice(0, 19)}Z`;
          const inRss = generateRssFeed({
            title: 't',
            items: [{ guid: { value: id }, description: summary, pubDate: date }],
          });
          const [item] = parseRssFeed(inRss).items;
          expect(feedOf(inRss).entries).toEqual([{ id: item.guid.value, summary: item.description, published }]);
          const inAtom = generateAtomFeed({ id: 'f', entries: [{ id, summary: { value: summary }, updated: date }] });
          const [entry] = parseAtomFeed(inAtom).entries;
          expect(feedOf(inAtom).entries).toEqual([{ id: entry.id, summary: entry.summary.value, published }]);
        },
      ),
    );
  });
});

describe('entries', () => {
  const item = (id, more = '') => `<item><guid>${id}</guid>${more}</item>`;

  test.each([
    { what: 'tags that are never closed', broken: item(2, '<media:thumbnail url="x">'.repeat(9)) },
    { what: 'no end tag', broken: '<item><guid>2</guid>' },
    { what: 'CDATA that is never closed', broken: item(2, '<description><![CDATA[a</description>') },
    { what: 'a comment that is never closed', broken: item(2, '<!-- a') },
    { what: 'a quote that is never closed', broken: item(2, '<description><a href="x>y</description>') },
    { what: 'stray end tags', broken: item(2, '</p></title>') },
    { what: 'a title that is never closed', broken: item(2, '<title>a') },
  ])('one with $what loses no other', ({ broken }) => {
    expect(idsOf(rss(item(3) + broken + item(1, '<description><![CDATA[b]]></description>')))).toEqual(['1', '2', '3']);
  });

  test.each([
    `<rss><channel>${item(2)}</channel>${item(1)}</rss>`,
    `<rss>${item(2)}${item(1)}</rss>`,
    `<rss><channel>${item(2)}</channel><channel><items>${item(1)}</items></channel></rss>`,
    `<rss><channel>${item(2, '<description><item><guid>9</guid></item></description>')}<entry><id>1</id></entry></channel></rss>`,
    '<x:rss><x:channel><x:item><x:guid>2</x:guid></x:item><y:item><y:guid>1</y:guid></y:item></x:channel></x:rss>',
    '<RDF><channel><item about="2"/></channel><item r:about="1"/></RDF>',
  ])('are found in %s', (body) => expect(idsOf(body)).toEqual(['1', '2']));

  test("Dublin Core's and Atom's fields count in each other's feeds, under any prefix", () => {
    const expected = { title: 'T', author: 'A', summary: 'S', categories: ['c'], published: '2026-01-02T00:00:00Z' };
    const core =
      '<d:title xmlns:d="http://purl.org/dc/elements/1.1/">T</d:title><d:creator>A</d:creator><d:description>S</d:description><d:subject>c</d:subject><d:date>2026-01-02</d:date>';
    const inAtom =
      '<a:title xmlns:a="http://www.w3.org/2005/Atom">T</a:title><a:author><a:name>A</a:name></a:author><a:summary>S</a:summary><a:category term="c"/><a:updated>2026-01-02</a:updated>';
    for (const entry of [entryOf(core), atomEntryOf(core), entryOf(inAtom)]) expect(entry).toMatchObject(expected);
  });

  test.each([
    ['ann@a.example (Ann Lee)', 'Ann Lee'],
    ['Ann &lt;ann@a.example&gt;', 'Ann'],
    ['Ann (editor)', 'Ann (editor)'],
    ['ann@a.example', 'ann@a.example'],
    ['<![CDATA[Ann &amp; Zo&euml;]]>', 'Ann & Zoë'],
  ])('the author %s is %s', (written, author) => {
    for (const read of [entryOf, atomEntryOf]) expect(read(`<author>${written}</author>`).author).toBe(author);
  });

  test.each([
    [
      '<description><![CDATA[<p>Tea &amp;\n cake</p> <p>It&#8217;s<br>free</p>]]></description>',
      'Tea & cake\nIt’s\nfree',
    ],
    ['<description>&lt;style>p{}&lt;/style>&lt;i title="a > b">1 &amp;lt; 2&lt;/i></description>', '1 < 2'],
    ['<description>List&lt;String> &amp;amp; R&amp;D\nnext</description>', 'List<String> & R&D\nnext'],
    ['<description><![CDATA[<table><tr><td>a</td><td>b</td></tr></table><img src=x>]]></description>', 'a b'],
    ['<summary type="text">&lt;b>a&lt;/b></summary>', '<b>a</b>'],
    ['<content type="xhtml"><x:div><x:p>a &amp;lt;</x:p><x:p>b</x:p></x:div></content>', 'a &lt;\nb'],
    ['<description><![CDATA[<img src="x">]]></description>', undefined],
  ])('the text of %s is %j', (content, text) => expect(entryOf(content).text).toBe(text));

  const IMAGES = [
    '<media:group><media:thumbnail url="https://a.example/1?a&amp;b"/></media:group>',
    '<enclosure url="https://a.example/0" type="audio/mpeg"/><enclosure url="https://a.example/2" type="image/png"/>',
    '<media:content url="https://a.example/3" medium="image"/>',
    `<content:encoded><![CDATA[<img src="data:,"><img data-src="0" alt='a > b' src='/4?a&amp;b'>]]></content:encoded>`,
    '<description>&lt;img src=//a.example/5></description>',
  ];

  test.each(['1?a&b', '2', '3', '4?a&b', '5'].map((end, at) => ({ end, at })))('the image is $end', ({ end, at }) => {
    const content = `<link>https://a.example/p</link>${IMAGES.slice(at).reverse().join('')}`;
    expect(entryOf(content).image).toBe(`https://a.example/${end}`);
  });

  test('an enclosure and categories are read from each format', () => {
    const [url, type] = ['https://a.example/1.mp3', 'audio/mpeg'];
    const inJson = { id: 1, tags: ['a & b', 'c'], attachments: [{ url, mime_type: type, size_in_bytes: 5 }] };
    for (const entry of [
      entryOf(
        `<enclosure url="${url}" type="${type}" length="5"/><category><![CDATA[a &amp; b]]></category><category>c</category><category>c</category>`,
      ),
      atomEntryOf(
        `<link rel="enclosure" href="${url}" type="${type}" length="5"/><category term="a &amp; b"/><category term="c"/>`,
      ),
      wholeFeedOf(JSON.stringify({ title: 't', items: [inJson] })).entries[0],
    ]) {
      expect(entry).toEqual({
        id: '1',
        published: ARRIVED,
        enclosure: { url, type, length: 5 },
        categories: ['a & b', 'c'],
      });
    }
    expect(entryOf('')).toEqual({ id: '1', published: ARRIVED, categories: [] });
  });

  test('the tags of articles in XHTML do not count as elements of the feed', () => {
    const article = `<content type="xhtml" title="a > b"><div>${'<i/>'.repeat(1600)}</div></content>`;
    expect(idsOf(atom(`<entry>${article}<id>1</id></entry>`.repeat(100)))).toHaveLength(100);
  });

  test('an empty date does not hide a later one', () => {
    const unread = '<pubDate/><dc:date>soon</dc:date><atom:published/>';
    expect(entryOf(`${unread}<atom:updated>2024-03-05</atom:updated>`).published).toBe('2024-03-05T00:00:00Z');
  });

  test('an ambiguous date leaves a note', () => {
    const event = eventOf(rss(item(1, '<pubDate>05/03/2024</pubDate>')));
    expect([read(event, 'feed.entries.0.id'), ...event.notes]).toEqual(['1', expect.stringContaining('ambiguous')]);
  });

  const dated = (date) => item(2, `<pubDate>${date}</pubDate>`);

  test.each([
    { body: rss(dated('Tue, 05 Mar 2024 22:07:09 +0800') + item(1)), isSure: true },
    { body: sample('atom.xml'), isSure: true },
    { body: rss(dated('Tue, 05 Mar 2024 22:07:09 HKT')), isSure: true },
    { body: rss(dated('Tue, 05 Mar 2024 22:07:09 HKT') + item(1)), isSure: false },
    { body: rss(dated('Seg, 24 Set 2018 19:42:40 -0300') + item(1)), isSure: false },
    { body: rss(item(2, '<dcterms:issued>2024-03-05</dcterms:issued>') + item(1)), isSure: false },
    { body: rss(`<items>${item(2)}</items>${item(1)}`), isSure: false },
    { body: rss(`<item><guid>2</guid>${item(1)}`), isSure: false },
    { body: rss(`<item><enclosure url="a"/></item>${item(1)}`), isSure: false },
  ])('surely have the indexes that version 0.2 gave them: $isSure (%#)', ({ body, isSure }) => {
    expect(eventOf(body).hasReleasedOrder(path('feed.entries'))).toBe(isSure);
  });
});

describe('encodings', () => {
  const declaring = (encoding, title) =>
    Buffer.concat(
      [
        `<?xml version="1.0" encoding="${encoding}"?><rss version="2.0"><channel><title>`,
        title,
        '</title></channel></rss>',
      ].map((part) => Buffer.from(part)),
    );
  const utf16 = Buffer.from(`\ufeff${declaring('UTF-16', 'Да')}`, 'utf16le');

  test.each([
    {
      title: 'a byte-order mark beats the charset',
      body: Buffer.from(`\ufeff${declaring('koi8-r', 'Да')}`),
      type: 'text/xml; charset=windows-1251',
    },
    { title: 'UTF-16 is read', body: utf16 },
    { title: 'big-endian UTF-16 is read without its mark', body: Buffer.from(utf16.subarray(2)).swap16() },
    {
      title: 'the charset beats the declaration',
      body: declaring('koi8-r', [0xc4, 0xe0]),
      type: 'text/xml; charset=windows-1251',
    },
    { title: 'a charset of UTF-8 beats it too', body: declaring('koi8-r', 'Да'), type: 'text/xml; charset=utf-8' },
    {
      title: 'the declaration counts without a charset',
      body: declaring('windows-1251', [0xc4, 0xe0]),
      type: 'text/xml',
    },
    {
      title: 'it counts when the bytes are not the UTF-8 that the server claims',
      body: declaring('windows-1251', [0xc4, 0xe0]),
      type: 'text/xml; charset=utf-8',
    },
    {
      title: 'UTF-8 survives a default label of Latin-1',
      body: declaring('UTF-8', 'Да'),
      type: 'text/xml; charset=ISO-8859-1',
    },
  ])('$title', ({ body, type }) => {
    expect(feedOf(body, type).title).toBe('Да');
  });

  test('Latin-1 means Windows-1252', () => {
    expect(decodeDocument(declaring('ISO-8859-1', [0x80, 0xe9]))).toContain('€é');
  });
});

describe('hostile feeds', () => {
  test('no entity of a DOCTYPE is expanded', () => {
    const doctype = '<!DOCTYPE feed [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "other.xml">]>';
    expect(feedOf(doctype + atom('<title>&b; &c; &eacute;&lt;</title>')).title).toBe('&b; &c; é<');
  });

  test('a member called length makes no list', () => {
    expect(feedOf(atom('<entry><id>1</id><length>4000000000</length></entry>')).entries).toHaveLength(1);
    expect(feedOf('{"title":"t","items":{"length":4000000000}}')).toBeUndefined();
  });

  test.each([
    { what: 'entries', body: atom('<entry/>'.repeat(5001)) },
    { what: 'links', body: atom('<link/>'.repeat(150_001)) },
    { what: 'JSON items', body: JSON.stringify({ title: 't', items: Array(5001).fill({}) }) },
  ])('too many $what are refused, not cut', ({ body }) => {
    expect(errorOf(() => feedOf(body))).toMatchObject({ code: 'too-many-items', status: 422 });
  });

  test('a damaged feed is read or missing, and never throws', () => {
    const pieces = sample('atom.xml').split(/(?=[<>"])/);
    fc.assert(
      fc.property(fc.uniqueArray(fc.nat(pieces.length), { maxLength: 4 }), (dropped) => {
        const feed = feedOf(pieces.filter((_, at) => !dropped.includes(at)).join(''));
        for (const entry of feed?.entries ?? []) expect(entry.published).toMatch(/^\d{4}-.{14}Z$/);
      }),
      { numRuns: 150 },
    );
  });
});

test.each([
  { written: '2026-01-02t10:00:00.123456789z', means: '2026-01-02T10:00:00Z' },
  { written: '2026-01-02 10:00', means: '2026-01-02T10:00:00Z' },
  { written: '2026-01-02T10:00:00-0330', means: '2026-01-02T13:30:00Z' },
  { written: 'Fri, 2 Jan 26 10:00 PST', means: '2026-01-02T18:00:00Z' },
  { written: 'Friday, 02 January 2026 10:00:00 GMT+01:00 (CET)', means: '2026-01-02T09:00:00Z' },
  { written: 'Thu, 02 Jul 2026 10:00:00 CEST', means: '2026-07-02T08:00:00Z' },
  { written: 'January 2, 2026 12:30 AM', means: '2026-01-02T00:30:00Z' },
  { written: '5 janv. 2024', means: '2024-01-05T00:00:00Z' },
  { written: '5 augusztus 2024 14:07', means: '2024-08-05T14:07:00Z' },
  { written: '5 marraskuuta 2024', means: ARRIVED },
  { written: 'Tue, 05 Mar 2024 22:07:09 HKT', means: '2024-03-05T14:07:09Z' },
  { written: '1709647629', means: '2024-03-05T14:07:09Z' },
  { written: '2024', means: '2024-01-01T00:00:00Z' },
  { written: '0', means: undefined },
  { written: '01/02/2026', means: undefined },
  { written: '2026-02-30', means: undefined },
  { written: '0001-01-01T00:00:00Z', means: undefined },
  { written: '2 Jan 2026 10:00 IST', means: undefined },
  { written: 'post 12', means: undefined },
])('the date $written means $means', ({ written, means }) => {
  const [entry] = feedOf(rss(`<item><guid>1</guid><pubDate>${written}</pubDate></item>`)).entries;
  expect(entry.published).toBe(means ?? ARRIVED);
});
