import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { textOf } from '../../../../lambdas/shared/base/bytes.ts';
import { decode } from '../../../../lambdas/shared/base/percent.ts';
import { bodyReaders } from '../../../../lambdas/shared/event/body.ts';
import { visibleRequest } from '../../../../lambdas/shared/event/event.ts';
import { splitPair } from '../../../../lambdas/shared/query/split.ts';
import { elementsToCall, failedFilter } from '../../../../lambdas/shared/template/filter.ts';
import { callHash } from '../../../../lambdas/storage/calls/id.ts';
import { errorOf, eventOf, path, read } from './calls.ts';

beforeAll(() => bodyReaders.load());

const field = (event, name) => event.find({ written: `form.${name}`, root: 'form', segments: [name] });

describe('multipart', () => {
  const TYPE = { 'content-type': 'multipart/form-data; boundary="b"' };
  const part = (disposition, value) => `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${value}\r\n`;
  const FORM = `${part('name="text"', 'x?a=1&subject=Wrong&b=2')}${part('name="subject"', 'Hello')}--b--\r\n`;

  test.each([
    { how: 'with its type', body: FORM, headers: TYPE },
    { how: 'without a type', body: FORM, headers: {} },
    {
      how: 'under a type that was changed after signing',
      body: FORM,
      headers: { 'content-type': 'multipart/form-data; boundary=c' },
    },
    { how: 'after a preamble', body: `A preamble\r\n${FORM}`, headers: TYPE },
    { how: 'after a byte-order mark', body: `\ufeff${FORM}`, headers: {} },
    { how: 'with mixed line ends', body: FORM.replace('\r\n', '\n').replace('\r\n', '\r'), headers: TYPE },
    { how: 'with bare line feeds', body: FORM.replaceAll('\r', ''), headers: TYPE },
  ])('a field is found $how, and not a look-alike inside another', ({ body, headers }) => {
    const event = eventOf(body, headers);
    expect([read(event, 'form.subject'), read(event, 'form.b')]).toEqual(['Hello', undefined]);
  });

  test('files are no fields, the first of two counts, and json is the payload', () => {
    const parts = [
      part('name="a"; filename="\xe9.txt"', 'file'),
      part('name="f"; filename=""', ''),
      part('name="a"', ''),
      part('name="a"', '2'),
      part('name="payload"', '{"n":1.50}'),
    ];
    const event = eventOf(Buffer.from(`${parts.join('')}--b--`, 'latin1'), TYPE);
    expect([read(event, 'form.a'), read(event, 'json.n'), event.pairs('form').length]).toEqual(['', '1.50', 3]);
  });

  test("a part's own charset counts", () => {
    const body = `${part('name="a"\r\nContent-Type: text/plain; charset=iso-8859-1', '\x80\xe9')}--b--`;
    expect(read(eventOf(Buffer.from(body, 'latin1'), TYPE), 'form.a')).toBe('€é');
  });

  test('over 10,000 parts are refused, and not read as another kind of form', () => {
    const event = eventOf(`${part('name="a"', '&a=Wrong').repeat(10_001)}--b--`, TYPE);
    expect(errorOf(() => read(event, 'form.a')).code).toBe('too-many-items');
  });

  test('a body that does not parse is read as a URL-encoded form', () => {
    expect(read(eventOf('a=1+2', TYPE), 'form.a')).toBe('1 2');
    expect(read(eventOf('--x&a=1'), 'form.a')).toBe('1');
  });

  test("what the platform's FormData writes is read back", async () => {
    const names = fc.stringMatching(/^[\w[\]; =é-]{1,8}$/);
    await fc.assert(
      fc.asyncProperty(names, fc.string({ unit: 'grapheme' }), async (name, value) => {
        const form = new FormData();
        form.set(name, value);
        const response = new Response(form);
        const event = eventOf(await response.arrayBuffer(), Object.fromEntries(response.headers));
        expect(field(event, name)).toBe(value);
      }),
      { numRuns: 100 },
    );
  });
});

describe('URL-encoded forms', () => {
  test('each name has the first value that splitting and decoding would give', () => {
    const unit = fc.constantFrom(...'&&==+%ab1é', '%ff', '%61', '%3D', '%26', '%c3', '%A9', '%2');
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 30 }), (text) => {
        const event = eventOf(text);
        const pairs = text.split('&').map((piece) => splitPair(piece));
        for (const [name, raw] of new Map(pairs.reverse())) expect(field(event, name)).toBe(decode(raw));
        expect(field(event, 'c')).toBeUndefined();
        expect(textOf(event.incoming.body)).toBe(text);
      }),
    );
  });

  test('a field is found after a million others', () => {
    expect(read(eventOf(`${'%ff&'.repeat(2 ** 20 - 1)}a=1`), 'form.a')).toBe('1');
  });

  test('a byte-order mark is no part of the first name', () => {
    expect(read(eventOf('\ufeffa=1'), 'form.a')).toBe('1');
  });
});

test.each([undefined, 'latin1', 'iso-8859-1', 'us-ascii', 'cp1252', 'utf-8', 'unheard-of'])(
  'JSON in Windows-1252 keeps its punctuation under the charset %s',
  (charset) => {
    const headers = { 'content-type': `application/json${charset ? `; charset=${charset}` : ''}` };
    expect(read(eventOf(Buffer.from('{"t":"\x80 5 \x93ok\x94"}', 'latin1'), headers), 'json.t')).toBe('€ 5 “ok”');
  },
);

test('path is what stands below the route, whole or by segment', () => {
  const { below } = visibleRequest({ wrapping: 'plain', below: 'users/é 1/' }, eventOf('').incoming);
  const found = ['path', 'path.0', 'path.1', 'path.2'].map((text) => read(eventOf('', {}, { below }), text));
  expect(found).toEqual(['users/é 1/', 'users', 'é 1', undefined]);
  expect([read(eventOf(''), 'path'), read(eventOf(''), 'path.0')]).toEqual(['', undefined]);
});

test.each(['path.x', 'path.0.1', 'path.01', 'item[0]', 'feed.entries[0]'])('%s is not a path', (text) => {
  expect(errorOf(() => path(text)).code).toBe('bad-template');
});

test('withheld headers are not listed', () => {
  const headers = { cookie: 'a', authorization: 'b', 'x-forwarded-for': 'c', 'urlwire-hop': '1', 'x-event': '' };
  expect(eventOf('', headers).pairs('header')).toEqual([['x-event', '']]);
});

describe('the elements of a list', () => {
  const elementsOf = (event, text, filters = []) => elementsToCall(event, path(text), filters);

  test('each becomes item, beside the whole event', () => {
    const event = eventOf('{"status":"firing","alerts":[{"n":1.0},"two"]}');
    const items = elementsOf(event, 'json.alerts').map(({ item }) => event.with({ item }));
    expect(items.map((one) => [read(one, 'item'), read(one, 'item.n'), read(one, 'json.status')])).toEqual([
      ['{"n":1.0}', '1.0', 'firing'],
      ['two', undefined, 'firing'],
    ]);
    expect(read(event, 'item')).toBeUndefined();
  });

  test.each(['json.none', 'json.empty', 'json.nothing'])('%s has none', (text) => {
    expect(elementsOf(eventOf('{"empty":[],"nothing":null}'), text)).toEqual([]);
  });

  test.each(['json', 'json.no', 'json.text', 'body'])('%s is no list', (text) => {
    expect(errorOf(() => elementsOf(eventOf('{"no":false,"text":""}'), text)).code).toBe('unreadable-event');
  });

  test('1,000 are the most', () => {
    const elements = (count) => elementsOf(eventOf(JSON.stringify(Array(count).fill(0))), 'json', ['item=1']);
    expect(elements(1000)).toHaveLength(1000);
    expect(errorOf(() => elements(1001)).code).toBe('too-many-items');
  });

  test('of a longer feed, only the entries that pass the filters count', async () => {
    const items = Array.from({ length: 1002 }, (_, at) => `<item><guid>${1001 - at}</guid></item>`);
    const event = eventOf(`<rss><channel>${items.join('')}</channel></rss>`);
    expect(elementsOf(event, 'feed.entries', ['item.id>=1000']).map(({ index }) => index)).toEqual([1000, 1001]);
    expect(event.element(path('feed.entries'), 1001).get('id').text).toBe('1001');
    expect(errorOf(() => elementsOf(event, 'feed.entries', ['item.id>=1'])).code).toBe('too-many-items');
  });
});

describe('a body that cannot be read', () => {
  const JSON_TYPE = { 'content-type': 'application/vnd.api+json; charset=utf-8' };
  const GZIP = { 'content-encoding': 'gzip' };

  test.each([
    { filter: 'json.a!=1', body: '{"a":1,\n}', headers: JSON_TYPE, message: 'line 2, column 1, expected a name' },
    {
      filter: 'feed.title!=a',
      body: '(\xb5/',
      headers: { 'content-encoding': 'zstd' },
      message: 'zstd cannot be read',
    },
    { filter: 'feed.title=a', body: '<?xml version="1.0"?>\n<rss xmlns:a="h', message: 'rss element is never closed' },
    { filter: 'feed.title=a', body: '<b>Warning</b>: x<feed><entry>', message: 'feed element is never closed' },
    { filter: 'feed.title!=a', body: '<rss><channel><item></item>', message: 'rss element is never closed' },
    { filter: 'feed.title=a', body: '{"version":"https://jsonfeed.org/version/1","items":[', message: 'not whole' },
    ...['json.a=1', 'form.a=1', 'feed.title=a'].map((filter) => ({
      filter,
      body: gzipSync('{"a":1}').subarray(0, 20),
      headers: GZIP,
      message: 'does not decompress',
    })),
    { filter: 'json.a=1', body: `${'['.repeat(10_001)}${']'.repeat(10_001)}`, message: 'nested over 10000' },
    { filter: 'json.a=1', body: '['.repeat(10_001), message: 'nested over 10000' },
  ])('fails $filter with $message', ({ filter, body, headers, message }) => {
    const event = eventOf(body, headers);
    for (const use of [() => failedFilter([filter], event), () => event.list(path(filter.split(/!?=/)[0]))]) {
      expect(errorOf(use)).toMatchObject({ code: 'unreadable-event', message: expect.stringContaining(message) });
    }
    expect(failedFilter(['method=GET', filter], event)).toBe('method=GET');
  });

  test.each([
    { filter: 'json.a=1', body: '', headers: { ...JSON_TYPE, ...GZIP } },
    { filter: 'json.a=1', body: '{"a":1', headers: { 'content-type': 'text/plain' } },
    { filter: 'json.a=1', body: `${'['.repeat(10_000)}${']'.repeat(10_000)}`, headers: JSON_TYPE },
    { filter: 'json.a=1', body: `["${'['.repeat(20_000)}"]`, headers: JSON_TYPE },
    { filter: 'form.a=1', body: '{"a":', headers: JSON_TYPE },
    { filter: 'feed.title=a', body: '{"a":', headers: JSON_TYPE },
    { filter: 'feed.title=a', body: '<html><p>' },
    { filter: 'feed.title=a', body: '<html><p>Write an <rss> tag' },
    { filter: 'feed.title=a', body: '["<feed>"]', headers: JSON_TYPE },
  ])('is not one that is empty, or of another kind than $filter needs (%#)', ({ filter, body, headers }) => {
    expect(failedFilter([filter], eventOf(body, headers))).toBe(filter);
  });
});

describe('a compressed body', () => {
  test.each([
    ['gzip', gzipSync],
    ['X-GZIP', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
    ['gzip, identity, br', (text) => brotliCompressSync(gzipSync(text))],
    ['utf-8', (text) => Buffer.from(text)],
  ])('is read through %s, and body is what came', async (encoding, compress) => {
    const event = (text) => eventOf(compress(text), { 'content-encoding': encoding });
    expect(read(event('{"a":"é"}'), 'json.a')).toBe('é');
    expect(read(event('a=%C3%A9'), 'form.a')).toBe('é');
    expect(read(event('<feed><title>é</title></feed>'), 'feed.title')).toBe('é');
    expect(read(event('a'), 'body')).toBe(textOf(compress('a')));
  });

  test('may hold no more than the body limit', () => {
    const event = (size) => eventOf(gzipSync(`"${'a'.repeat(size - 2)}"`), { 'content-encoding': 'gzip' });
    expect(event(4 * 2 ** 20).json.type).toBe('string');
    expect(errorOf(() => event(4 * 2 ** 20 + 1).json)).toMatchObject({ code: 'body-too-large', status: 413 });
  });
});

test.each([
  { body: { app: 'x', 'app.kubernetes.io/name': 'web' }, value: 'web' },
  { body: { app: { kubernetes: { other: 1 } }, 'app.kubernetes': { 'io/name': 'web' } }, value: 'web' },
  { body: { app: { kubernetes: { 'io/name': 'short' } }, 'app.kubernetes.io/name': 'long' }, value: 'short' },
  { body: { app: null, 'app.kubernetes': 1 }, value: undefined },
])('a dotted key is tried where a shorter one leads nowhere (%#)', ({ body, value }) => {
  expect(read(eventOf(JSON.stringify({ labels: body })), 'json.labels.app.kubernetes.io/name')).toBe(value);
});

describe('every part of a form', () => {
  test('multipart has its repeats and files, in order', async () => {
    const form = new FormData();
    for (const tag of ['red', 'blue']) form.append('tag', tag);
    form.append('photo', new File(['12345'], 'pé.png', { type: 'image/png' }));
    const response = new Response(form);
    const event = eventOf(await response.arrayBuffer(), Object.fromEntries(response.headers));
    expect(event.parts('form')).toEqual([
      { name: 'tag', value: 'red' },
      { name: 'tag', value: 'blue' },
      { name: 'photo', filename: 'pé.png', type: 'image/png', size: 5 },
    ]);
  });

  test.each([
    ['iso-8859-1', 'pr%E9nom=Zo%EB'],
    ['iso-8859-1', 'pr%C3%A9nom=Zo%C3%AB'],
    ['macintosh', 'pr%8Enom=Zo%91'],
  ])('a URL-encoded one is read under the charset %s: %s', (charset, body) => {
    const event = eventOf(body, { 'content-type': `application/x-www-form-urlencoded; charset=${charset}` });
    expect([event.parts('form'), read(event, 'form.prénom')]).toEqual([[{ name: 'prénom', value: 'Zoë' }], 'Zoë']);
  });
});

describe('uuid, now and params', () => {
  test('a call has one uuid in all its scopes, and another call has another', () => {
    const event = eventOf('');
    expect(read(event, 'uuid')).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
    expect(read(event.with({ hidesHeaders: true }), 'uuid')).toBe(read(event, 'uuid'));
    expect(read(eventOf(''), 'uuid')).not.toBe(read(event, 'uuid'));
  });

  test("a kept call's uuid is made of the SHA-256 of its link and id", () => {
    const uuid = (link, id) => read(eventOf('').with({ callHash: callHash(link, id) }), 'uuid');
    expect(uuid('a', 'b')).toBe('c14cddc0-33f6-44b9-8dea-80ea675cf280');
    expect(new Set([uuid('a', 'b'), uuid('a', 'c'), uuid('c', 'b')]).size).toBe(3);
  });

  test('now is the arrival, and params are those of the route', () => {
    const event = eventOf('', {}, { arrivedAt: 1767348000999 }).with({ params: new Map([['id', '7']]) });
    expect(['now', 'params.id', 'params.x'].map((text) => read(event, text))).toEqual([
      '2026-01-02T10:00:00Z',
      '7',
      undefined,
    ]);
  });
});
