// The most work that a stranger can ask of a server with one call: a plain or packed URL, and a body at the limit.
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { startServer } from '../support/command.ts';
import { call, enc, post } from '../support/http.ts';
import { packed } from '../support/wrapping.ts';
import { cpuSeconds, heading, median, row, whole } from './measure.ts';

const LIMIT = 4 * 1024 * 1024;
const ROUNDS = 3;
/** `BENCH_ALL=1` lists every call. */
const SHOWN = process.env.BENCH_ALL ? Infinity : 2;

/** As many pieces as fit between the start and the end. */
const filled = (start, piece, end = '') =>
  start + piece.repeat(Math.floor((LIMIT - start.length - end.length) / Buffer.byteLength(piece))) + end;
const repeated = (count, make, between = '') => Array.from({ length: count }, (_, at) => make(at)).join(between);

const echoing = (template, type = 'text/plain') => `/echo?wire.template=1&Content-Type=${type}&body=${enc(template)}`;
const reading = (path, type = undefined) => echoing(`{{${path}|none}}`, type);
const as = (type, body, headers = {}) => post(body, { 'content-type': type, ...headers });

const FEED = reading('feed.entries', 'application/json');
const rss = (start, piece, end) => as('text/xml', filled(`<rss><channel>${start}`, piece, `${end}</channel></rss>`));
const inItem = (field, piece) => rss(`<item><${field}><![CDATA[`, piece, `]]></${field}></item>`);
const atomTitle = (piece) =>
  as('text/xml', filled('<feed><entry><title type="html"><![CDATA[', piece, ']]></title></entry></feed>'));
const PART = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n';
const multipart = (...pieces) => as('multipart/form-data; boundary=b', filled(...pieces));
const NUMBERS = post(filled('[', '1,', '1]'));
const OBJECTS = filled('[', '{"a":{}},', '1]');
const quickBrotli = (text) => brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
const cases = (make) => packed(`/echo?${repeated(200, (at) => `wire.case=${enc(make(at))}`, '&')}`);

const CALLS = {
  'Feed: a title of `<`': [FEED, inItem('title', '<')],
  'Feed: an HTML title of `<`': [FEED, atomTitle('<')],
  'Feed: an HTML title of open tags': [FEED, atomTitle('<b>')],
  'Feed: a title of entities': [FEED, inItem('title', '&amp;')],
  'Feed: a title of bare `<`': [FEED, rss('<item><title>', '<', '</title></item>')],
  'Feed: a summary of paragraphs': [FEED, inItem('description', '<p>a')],
  'Feed: a summary of images': [FEED, inItem('description', '<img src="http://[">')],
  'Feed: a date of spaces': [FEED, inItem('pubDate', '1 ')],
  'Feed: 5,000 entries of HTML': [
    FEED,
    as(
      'text/xml',
      `<rss><channel>${repeated(5000, (at) => `<item><link>/${at}</link><description><![CDATA[${'<p>&lt;'.repeat(100)}]]></description></item>`)}</channel></rss>`,
    ),
  ],
  'Feed: a title that is escaped twice': [FEED, rss('<item><title>', '&amp;lt;', '</title></item>')],
  'Feed: escaped paragraphs': [FEED, rss('<item><description>', '&lt;p>a', '</description></item>')],
  'Feed: many articles': [FEED, rss('<item>', '<content><a/></content>', '</item>')],
  'Feed: empty entries': [FEED, rss('', '<item/>', '')],
  'Feed: unknown elements': [FEED, rss('<item>', '<a/>', '</item>')],
  'Feed: nested elements': [FEED, rss('<item>', '<a>', '</item>')],
  'Feed: stray end tags': [FEED, rss(`<item>${'<a>'.repeat(90)}`, '</b>', '</item>')],
  'Feed: attributes': [FEED, rss('<item><link ', 'a="" ', '/></item>')],
  'Feed: JSON items': [FEED, post(filled('{"version":"https://jsonfeed.org/version/1","items":[', '{},', '{}]}'))],
  'JSON: numbers': [reading('json.2000000'), NUMBERS],
  'JSON: objects, printed': [reading('json', 'application/json'), post(OBJECTS)],
  'JSON: nested lists': [reading('json.0.0.0'), post('['.repeat(LIMIT / 2) + ']'.repeat(LIMIT / 2))],
  'JSON: distinct keys': [reading('json.a.b'), post(`{${repeated(380_000, (at) => `"${at}":1`, ',')}}`)],
  'JSON: broken at its end': [
    `/req?method=GET&url=http://a.example&wire.dry=1&wire.if=json.a=1`,
    post(OBJECTS.slice(0, -1)),
  ],
  'JSON: deep paths': [
    packed(echoing(repeated(1500, (at) => `{{json.${at}${'.0'.repeat(30)}.x|}}`))),
    post(filled('[', `${'['.repeat(31)}${'0,'.repeat(220)}0${']'.repeat(31)},`, '0]')),
  ],
  'JSON: gzipped objects': [reading('json.9'), post(gzipSync(OBJECTS), { 'content-encoding': 'gzip' })],
  'JSON: a gzip bomb': [reading('json'), post(gzipSync(Buffer.alloc(100 * LIMIT)), { 'content-encoding': 'gzip' })],
  'JSON: a Brotli bomb': [reading('json'), post(quickBrotli(Buffer.alloc(100 * LIMIT)), { 'content-encoding': 'br' })],
  'Form: escapes that are not UTF-8': [reading('form.a'), as('application/x-www-form-urlencoded', filled('', '%ff&'))],
  'Form: empty fields': [reading('form.b'), as('application/x-www-form-urlencoded', filled('', 'a&'))],
  'Form: distinct names': [
    reading('form.b'),
    as(
      'application/x-www-form-urlencoded',
      repeated(840_000, (at) => at.toString(36), '&'),
    ),
  ],
  'Form: many parts': [reading('form.b'), multipart('', `${PART}\r\n`, '--b--')],
  'Form: a part of line breaks': [reading('form.a'), multipart(PART, '\r\n-', '\r\n--b--')],
  'Body: markup, escaped': [reading('body', 'text/html'), as('text/plain', filled('', '<'))],
  'Body: stray bytes, escaped': [reading('body', 'application/json'), as('text/plain', Buffer.alloc(LIMIT, 0xff))],
  'Template: 10,000 placeholders': [packed(echoing(repeated(10_000, (at) => `{{json.${at % 500}}}`))), NUMBERS],
  'Template: 10,000 misses in a form': [
    packed(echoing(repeated(10_000, (at) => `{{form.${at % 500}|}}`))),
    as('application/x-www-form-urlencoded', filled('', 'a&')),
  ],
  'Cases: 200 patterns': [cases((at) => `wire.if=body~=*${'a'.repeat(190)}b${at}*`), as('text/plain', filled('', 'a'))],
  'Cases: 200 filters on blank JSON': [cases(() => 'wire.if=json.a=1'), as('application/json', filled('', ' '))],
  'Cases: 200 slow searches': [cases(() => 'wire.if=body~=*aaaaab*'), as('text/plain', filled('', 'a'))],
  'Cases: 200 filters on JSON': [cases((at) => `wire.if=json=${at}`), post(OBJECTS)],
};

export async function hostile() {
  const server = await startServer(['--quiet']);
  const results = [];
  try {
    for (const [name, [path, options]] of Object.entries(CALLS)) {
      const [durations, statuses] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        const before = cpuSeconds(server.pid);
        const { status, text } = await call(server.url, path, options);
        durations.push((cpuSeconds(server.pid) - before) * 1000);
        // Any other status would mean that the call was turned away before the work, or that the server failed.
        if (![200, 413, 422].includes(status)) throw new Error(`${name} was answered with ${status}: ${text}`);
        statuses.push(status);
      }
      results.push({ name, status: statuses[0], ms: median(durations) });
    }
  } finally {
    await server.close();
  }
  heading('Slowest hostile calls', 'Status', 'CPU, ms');
  const slowest = results.toSorted((a, b) => b.ms - a.ms).slice(0, SHOWN);
  for (const { name, status, ms } of slowest) row(name, status, whole(ms));
}
