import { validateHeaderName, validateHeaderValue } from 'node:http';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { handle } from '../../lambdas/shared/http/handle.ts';
import { fromGatewayEvent } from '../../lambdas/shared/http/lambda.ts';
import { Client } from '../../lambdas/shared/outbound/client.ts';
import { parseHostList } from '../../lambdas/shared/outbound/host-list.ts';
import { Relay } from '../../lambdas/shared/outbound/relay.ts';
import { parseUrl, UrlwireError } from '../../lib/index.ts';
import { memoryCallStore } from '../../server/calls/memory-store.ts';
import { allEndpoints } from '../../server/endpoints.ts';
import { memoryLinkStore } from '../../server/link-stores.ts';
import { localSettings } from '../../server/settings.ts';
import { anyText } from '../support/arbitraries.ts';
import { gatewayEvent } from '../support/gateway-event.ts';
import { enc } from '../support/http.ts';
import { bearer, packed, SECRET, sealBytes, sealed } from '../support/wrapping.ts';

const settings = localSettings({ maxDelay: 0 });
const cannotConnect = () => {
  throw new UrlwireError('target-unreachable', 'Fuzzing dials nobody.');
};
const storage = { links: memoryLinkStore(), calls: memoryCallStore(), queue: { wake: async () => {} } };
const endpoint = allEndpoints(new Relay(settings, new Client({ dial: cannotConnect })), storage);

/** Any input gives an answer that Node could send, or one of our errors, and never our 500. */
async function survives(url, options = {}) {
  const entry = {};
  const service = { settings, secrets: async () => [SECRET], log: (logged) => Object.assign(entry, logged) };
  const { status, headers } = await handle(fromGatewayEvent(gatewayEvent(url, options)), service, endpoint);
  expect(entry.cause).toBeUndefined();
  expect(status >= 200 && status <= 599 && entry.error !== 'internal').toBe(true);
  for (const [name, value] of headers) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  }
}

const soup = (...pieces) =>
  fc
    .array(fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...pieces) }, anyText), { maxLength: 12 })
    .map((all) => all.join(''));
const query = soup(
  ...[
    '&',
    '&',
    '&amp;',
    '=',
    '+',
    '%',
    '%0D%0A',
    '%00',
    '%FF',
    '%25',
    '%E2%98',
    ':',
    ',',
    ';',
    '200',
    '1',
    '://',
    'http://a.test/',
    'https%253A',
  ],
  ...'status body url method Content-Type Accept Location Set-Cookie debugMode headers content destinationUrl hub topic callback mode hub.x _'
    .split(' ')
    .map((name) => `&${name}=`),
  ...'base64 header dry redirect reply forward template if hmac sign case route times z seal exp'
    .split(' ')
    .map((name) => `&wire.${name}=`),
);
const start = fc.constantFrom(
  ...[
    '/echo?',
    '/echoqueryparams?',
    '/generateUrlGadget?',
    '/generateUrlGadget?destinationUrl=http://a.test/',
    '/req?',
    '/req?method=GET&url=http://a.test/',
  ],
  ...[
    '/req?method=PUT&url=http://',
    '/pshbping?hub=http://a.test&topic=http://b.test',
    '/pshbsub?',
    '/pshbpinggae/http://',
    '/echo.x?',
    '/echo.x/',
    '/s/',
    '/',
  ],
);
const url = fc.tuple(start, query).map((parts) => parts.join(''));
const json = fc.oneof(
  soup(
    '{',
    '}',
    '[',
    ']',
    '"',
    '\\',
    ':',
    ',',
    '"status":',
    '"headers":{',
    '"content":',
    '"a"',
    '1e9',
    'null',
    '\n',
    '\\ud800',
    '&x=1',
  ),
  fc
    .record(
      {
        status: fc.jsonValue(),
        headers: fc.dictionary(anyText, fc.jsonValue()),
        content: fc.jsonValue(),
        url,
        expiresIn: fc.jsonValue(),
      },
      { requiredKeys: [] },
    )
    .map(JSON.stringify),
  fc.json(),
);
const template = soup(
  '{{',
  '}}',
  '|',
  '.',
  '{{json.a}}',
  '{{json}}',
  '{{body}}',
  '{{form.a|x}}',
  'json',
  'header.',
  '"',
  '\\',
  '<a ',
  '>',
  '<![CDATA[',
  '/',
  '..',
  '=',
  '!=',
);
const type = fc.constantFrom(
  'application/json',
  'text/html',
  'text/xml',
  'application/x-www-form-urlencoded',
  '{{json.a}}',
);
const event = fc
  .oneof(
    fc.uint8Array(),
    json,
    anyText.map((a) => JSON.stringify({ a })),
  )
  .map((body) => ({ method: 'POST', body: Buffer.from(body) }));
const damaged = fc.tuple(query, fc.nat(), fc.nat(255), fc.nat(3)).map(([text, at, byte, cut]) => {
  const bytes = deflateRawSync(text);
  bytes[at % bytes.length] = byte;
  return bytes.subarray(0, bytes.length - cut);
});
const wrappable = url.filter((one) => /^\/\w+\?/.test(one));

const route = soup('GET ', 'post\t', '/', '/', '/:id', '/a', ':', '*', '/*', '%2F', '%', '?', '{id}', ' ');

const FUZZERS = {
  routes: fc.asyncProperty(route, soup('/', '/a', '%2F', '%FF'), (text, path) =>
    survives(`/echo/${encodeURI(path.replace(/[?#]/g, ''))}?wire.case=${enc(`wire.route=${enc(text)}&status=201`)}`),
  ),
  cases: fc.asyncProperty(query, event, (one, sent) => survives(`/echo/a?wire.case=${enc(one)}`, sent)),
  queries: fc.asyncProperty(url, (one) => survives(one)),
  'the JSON echo': fc.asyncProperty(json, fc.boolean(), (text, raw) =>
    survives(`/echo?jsonResponse=${raw ? text : enc(text)}`),
  ),
  'packed queries': fc.asyncProperty(wrappable, (one) => survives(packed(one))),
  'sealed queries': fc.asyncProperty(wrappable, (one) => survives(sealed(one))),
  'damaged packs': fc.asyncProperty(damaged, (bytes) => survives(`/echo?wire.z=${bytes.toString('base64url')}`)),
  'damaged seals': fc.asyncProperty(damaged, fc.nat(90), (bytes, length) =>
    survives(sealBytes('/echo', bytes).slice(0, 16 + length)),
  ),
  'echo templates': fc.asyncProperty(template, template, type, event, (body, header, kind, sent) =>
    survives(`/echo?wire.template=1&Content-Type=${enc(kind)}&body=${enc(body)}&Location=${enc(header)}`, sent),
  ),
  'URL templates': fc.asyncProperty(template, event, (path, sent) =>
    survives(`/req?method=GET&wire.template=1&A={{body}}&url=${enc(`http://a.test/${path}`)}`, sent),
  ),
  filters: fc.asyncProperty(template, event, (filter, sent) =>
    survives(`/req?method=GET&url=http://a.test&wire.if=json${enc(filter)}`, sent),
  ),
  'new links': fc.asyncProperty(json, (body) =>
    survives('/links', { method: 'POST', headers: bearer(), body: Buffer.from(body) }),
  ),
  parseUrl: fc.asyncProperty(url, async (one) => {
    expect(
      await parseUrl(one).then(
        ({ kind }) => kind,
        ({ name }) => name,
      ),
    ).toMatch(/^(UrlwireError|echo|req|gadget|pshb\w+)$/);
  }),
  'allow lists': fc.asyncProperty(soup('*', '.', '*.', ':', '443', '[', ']', '::1', 'a', 'example'), async (entry) => {
    const outcome = await Promise.resolve(entry)
      .then((one) => parseHostList('allow', [one])(new URL('https://never-written.test/')))
      .catch(({ name }) => name);
    expect(/^\s*\*(:\d+)?\s*$/.test(entry) ? [true, false, 'UrlwireError'] : [false, 'UrlwireError']).toContain(
      outcome,
    );
  }),
};

test.each(Object.entries(FUZZERS))('fuzzing %s', (_, property) => fc.assert(property));
