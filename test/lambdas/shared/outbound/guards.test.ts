// The refusals that a call through the service seldom reaches.

import { describe, expect, test, vi } from 'vitest';
import { fromUrl } from '../../../../lambdas/shared/http/respond.ts';
import { systemResolver } from '../../../../lambdas/shared/outbound/guard.ts';
import { parseHostList, splitHosts } from '../../../../lambdas/shared/outbound/host-list.ts';
import { nextRequest } from '../../../../lambdas/shared/outbound/redirects.ts';
import { sameSecret } from '../../../../lambdas/shared/secrets/compare.ts';
import { unwrap } from '../../../../lambdas/shared/wrap/open.ts';

vi.mock('node:dns', () => ({
  lookup: (_name, _options, done) => done(Object.assign(new Error('a.test'), { code: 'ENOTFOUND' })),
}));

test('a failed look-up gives its error, and no address', async () => {
  await expect(systemResolver('a.test')).rejects.toMatchObject({ code: 'ENOTFOUND' });
});

describe('a list of hosts', () => {
  test('that is one text is refused, and not read letter by letter', () => {
    expect(() => parseHostList('allow', '*.example')).toThrow('allow must be a list of hosts.');
  });

  test('in a flag may have blanks and empty entries', () => {
    expect(splitHosts(' a.example, ,b.example:81,')).toEqual(['a.example', 'b.example:81']);
  });
});

test.each([
  { locations: ['http://a.example/', 'http://b.example/'], fault: 'is given twice' },
  { locations: ['http://['], fault: 'is not a valid URL' },
  { locations: ['http://a.example:0/'], fault: 'has the port 0' },
  { locations: ['file:///a'], fault: 'is neither http nor https' },
])('a redirect whose Location $fault is not followed', ({ locations, fault }) => {
  const request = { method: 'GET', url: new URL('http://a.example/'), headers: [], body: new Uint8Array() };
  const answer = { status: 302, headers: locations.map((location) => ['Location', location]) };
  expect(() => nextRequest(request, answer, 'follow')).toThrow(fault);
});

test.each([
  { query: 'wire.z=a&wire.seal=a', fault: 'cannot be nested or mixed' },
  { query: 'wire.seal=a&wire.exp=1', fault: 'only inside a seal' },
  { query: 'wire.seal=a', fault: 'does not open' },
])('$query is refused before the secret is fetched', async ({ query, fault }) => {
  const secrets = vi.fn();
  await expect(unwrap({ route: '/echo', query }, secrets)).rejects.toThrow(fault);
  expect(secrets).not.toHaveBeenCalled();
});

test.each([
  { query: 'body=a', code: 'sealed-only' },
  { query: 'body=a&wire.exp=1', code: 'bad-parameter' },
])('with sealedOnly, $query is refused as $code', async ({ query, code }) => {
  const [route, service] = [{ path: '/echo' }, { settings: { sealedOnly: true } }];
  await expect(fromUrl(vi.fn())({ route, service, request: { path: '/echo', query } })).rejects.toMatchObject({ code });
});

test('a secret is matched by no start, repetition or near miss of it', () => {
  const guesses = ['abc', '', 'ab', 'abcabc', 'abc\0', 'abd', 'Abc'];
  expect(guesses.filter((guess) => sameSecret(guess, 'abc'))).toEqual(['abc']);
  expect(sameSecret('\0', '')).toBe(false);
});
