import { createHmac, generateKeyPairSync, sign } from 'node:crypto';
import * as octokit from '@octokit/webhooks-methods';
import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { incomingHeaders } from '../../../../lambdas/shared/event/event.ts';
import {
  defaultReply,
  eventType,
  forwardsHeader,
  parseFrom,
  parseSign,
  requiredSigner,
  secretHeader,
} from '../../../../lambdas/shared/event/from.ts';
import { SENDERS } from '../../../../lambdas/shared/event/senders.ts';
import { signRequest, verifyCall } from '../../../../lambdas/shared/event/signatures.lazy.ts';
import { signAs } from '../../../../lambdas/shared/event/signing/sign.ts';
import { errorOf, eventOf } from './calls.ts';
import frozen from './samples/signatures.json' with { type: 'json' };

const TS = 1767348000;
const NOW = TS * 1000;
const URL = 'https://hooks.example/s/abc';
const TOPIC = 'https://blog.example/feed?a=~1';
const BODY = `{"webhookTimestamp":${NOW},"name":"Café"}`;
/** It is also base64, as `standard` needs. */
const SECRET = 'c2VjcmV0';

const from = (...texts) => parseFrom(texts, texts[0].startsWith('websub') ? [TOPIC] : []);
const mac = (text, encoding = 'hex', hash = 'sha256', key = SECRET) =>
  createHmac(hash, key).update(text).digest(encoding);
const textOf = (reply) =>
  reply && { status: reply.status, type: reply.headers[0][1], text: String(Buffer.from(reply.body)) };

const arrive = (sender, { body = BODY, headers = {}, url = URL, now = NOW, ...more }) =>
  textOf(verifyCall(from(...[sender].flat()), eventOf(body, headers, more), url, now));

function refusalOf(sender, call) {
  const error = errorOf(() => arrive(sender, call));
  expect(error).toMatchObject({ code: 'bad-signature', status: 401 });
  return error.message;
}

const signed = (sender, body, headers = [], now = NOW) => {
  const call = signAs(from(sender), { url: URL, headers, body: Buffer.from(body) }, now);
  return { ...call, headers: incomingHeaders(call.headers), now };
};

const TWITCH_TIME = '2026-01-02T10:00:00.464757833Z';
const standard = (prefix) => ({
  [`${prefix}-id`]: 'm1',
  [`${prefix}-timestamp`]: `${TS}`,
  [`${prefix}-signature`]: `v1a,AAAA v1,AAAA v1,${mac(`m1.${TS}.${BODY}`, 'base64', 'sha256', 'secret')}`,
});

/** Written from each sender's documents, apart from the table. */
const GENUINE = [
  { sender: 'github', headers: { 'x-hub-signature-256': `sha256=${mac(BODY)}` } },
  { sender: 'github', headers: { 'x-hub-signature': `sha1=${mac(BODY, 'hex', 'sha1')}` } },
  ...['gitea', 'forgejo', 'gogs'].map((name) => ({ sender: 'gitea', headers: { [`x-${name}-signature`]: mac(BODY) } })),
  { sender: 'gitea', body: `${new URLSearchParams({ payload: BODY })}`, headers: { 'x-gitea-signature': mac(BODY) } },
  { sender: 'bitbucket', headers: { 'x-hub-signature': `sha256=${mac(BODY)}` } },
  { sender: 'gitlab', isToken: true, headers: { 'x-gitlab-token': SECRET } },
  { sender: 'standard', window: 300, headers: standard('webhook') },
  { sender: 'standard', window: 300, headers: standard('svix') },
  { sender: 'stripe', window: 300, headers: { 'stripe-signature': `t=${TS},v1=00,v1=${mac(`${TS}.${BODY}`)},v0=00` } },
  {
    sender: 'slack',
    window: 300,
    headers: { 'x-slack-request-timestamp': `${TS}`, 'x-slack-signature': `v0=${mac(`v0:${TS}:${BODY}`)}` },
  },
  { sender: 'shopify', headers: { 'x-shopify-hmac-sha256': mac(BODY, 'base64') } },
  { sender: 'twilio', body: 'b=2&a=1', headers: { 'x-twilio-signature': mac(`${URL}a1b2`, 'base64', 'sha1') } },
  { sender: 'linear', window: 60, headers: { 'linear-signature': mac(BODY) } },
  { sender: 'sentry', headers: { 'sentry-hook-signature': mac(BODY) } },
  { sender: 'grafana', headers: { 'x-grafana-alerting-signature': mac(BODY) } },
  { sender: 'typeform', headers: { 'typeform-signature': `sha256=${mac(BODY, 'base64')}` } },
  { sender: 'pagerduty', headers: { 'x-pagerduty-signature': `v1=00, v1=${mac(BODY)}` } },
  {
    sender: 'zoom',
    window: 300,
    headers: { 'x-zm-request-timestamp': `${TS}`, 'x-zm-signature': `v0=${mac(`v0:${TS}:${BODY}`)}` },
  },
  {
    sender: 'twitch',
    window: 600,
    headers: {
      'twitch-eventsub-message-id': 'm1',
      'twitch-eventsub-message-timestamp': TWITCH_TIME,
      'twitch-eventsub-message-signature': `sha256=${mac(`m1${TWITCH_TIME}${BODY}`)}`,
    },
  },
  { sender: 'meta', headers: { 'x-hub-signature-256': `sha256=${mac(BODY)}` } },
  { sender: 'telegram', isToken: true, headers: { 'x-telegram-bot-api-secret-token': SECRET } },
  ...['sha1', 'sha256', 'sha384', 'sha512'].map((hash) => ({
    sender: 'websub',
    headers: { 'x-hub-signature': `${hash}=${mac(BODY, 'hex', hash)}` },
  })),
  ...[
    mac(BODY),
    mac(BODY).toUpperCase(),
    mac(BODY, 'base64'),
    `sha256=${mac(BODY)}`,
    `sha256=${mac(BODY, 'base64')}`,
  ].map((value) => ({ sender: 'hmac:X-Sig', headers: { 'x-sig': value } })),
  { sender: 'token:Authorization', isToken: true, headers: { authorization: SECRET } },
];

test('every sender has a genuine call here or among the frozen ones', () => {
  const tried = [...GENUINE, ...frozen].map(({ sender }) => sender);
  expect(Object.keys(SENDERS).filter((name) => !tried.includes(name))).toEqual([]);
});

describe.each(GENUINE)('$sender (%#)', ({ sender, isToken, window, ...call }) => {
  const ours = `${sender}:${SECRET}`;

  test('is accepted under either of two secrets, and under no other', () => {
    expect(arrive([ours, `${sender}:b3RoZXIx`], call)).toBeUndefined();
    expect(arrive([`${sender}:b3RoZXIx`, ours], call)).toBeUndefined();
    expect(refusalOf(`${sender}:b3RoZXIx`, call)).toMatch(/signature does not match|token is wrong/);
  });

  test('is refused when a header is missing, the body is changed, or it comes too early or late', () => {
    for (const name of Object.keys(call.headers)) {
      expect(refusalOf(ours, { ...call, headers: { ...call.headers, [name]: undefined } })).toMatch(/missing/);
    }
    if (!isToken) expect(refusalOf(ours, { ...call, body: `${call.body ?? BODY}&x=1` })).toMatch(/does not match/);
    for (const sign of [1, -1]) {
      expect(arrive(ours, { ...call, now: NOW + sign * (window ?? 1e6) * 1000 })).toBeUndefined();
      if (window) expect(refusalOf(ours, { ...call, now: NOW + sign * (window + 2) * 1000 })).toMatch(/time stamp/);
    }
  });

  test('is signed by us in a way that we accept', () => {
    expect(arrive(ours, signed(ours, call.body ?? BODY, [], NOW + 1e9))).toBeUndefined();
  });
});

describe('signatures that others computed', () => {
  test.each([
    ...frozen,
    {
      sender: 'github',
      by: 'published by GitHub',
      secret: "It's a Secret to Everybody",
      body: 'Hello, World!',
      headers: { 'x-hub-signature-256': 'sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17' },
      at: TS,
    },
    {
      sender: 'standard',
      by: 'published by Standard Webhooks',
      secret: 'whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw',
      body: '{"test": 2432232314}',
      headers: {
        'webhook-id': 'msg_p5jXN8AQM9LWM0D4loKWxJek',
        'webhook-timestamp': '1614265330',
        'webhook-signature': 'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=',
      },
      at: 1614265330,
    },
  ])('one $by holds, and only for its body', ({ sender, secret, at, by, ...call }) => {
    expect(arrive(`${sender}:${secret}`, { ...call, now: at * 1000 })).toBeUndefined();
    expect(refusalOf(`${sender}:${secret}`, { ...call, body: `${call.body} `, now: at * 1000 })).toMatch(
      /does not match/,
    );
  });

  test.each(frozen.filter(({ sender, by }) => sender !== 'discord' && !by.includes('port')))(
    'we sign just like one $by',
    ({ sender, secret, url = URL, body, headers }) => {
      const call = { url: url.replace(/&bodySHA256=.*/, ''), headers: [], body: Buffer.from(body) };
      const ours = signAs(from(`${sender}:${secret}`), call, NOW);
      expect([ours.url, incomingHeaders(ours.headers)]).toEqual([url, headers]);
    },
  );

  test("GitHub's library and we accept each other's", async () => {
    const headers = { 'x-hub-signature-256': await octokit.sign('é:k', BODY) };
    expect(arrive('github:é:k', { headers })).toBeUndefined();
    expect(verifyCall(requiredSigner({ hmac: 'é:k' }), eventOf(BODY, headers), URL, NOW)).toBeUndefined();
    const [[, ours]] = signAs(
      requiredSigner({ hmac: 'é:k' }),
      { url: URL, headers: [], body: Buffer.from(BODY) },
      NOW,
    ).headers;
    expect(await octokit.verify('é:k', BODY, ours)).toBe(true);
  });

  test("the Standard Webhooks library and we accept each other's", () => {
    const [secret, library] = [`standard:whsec_${SECRET}`, new Webhook(`whsec_${SECRET}`)];
    const headers = { ...standard('webhook'), 'webhook-signature': library.sign('m1', new Date(NOW), BODY) };
    expect(arrive(secret, { headers })).toBeUndefined();
    const ours = signed(secret, BODY, [['Webhook-Id', 'mine']], Date.now()).headers;
    expect([library.verify(BODY, ours).name, ours['webhook-id']]).toEqual(['Café', 'mine']);
  });
});

describe('refusals', () => {
  test.each([
    { sender: 'github:k', headers: { 'stripe-signature': 't=1' }, names: 'stripe' },
    { sender: 'gitlab:k', headers: { 'webhook-signature': 'v1,a', 'x-gitlab-event': 'Push Hook' }, names: 'standard' },
    { sender: 'stripe:k', headers: { 'x-hub-signature-256': 'a', 'x-github-event': 'push' }, names: 'github' },
    { sender: 'stripe:k', headers: { 'x-hub-signature-256': 'a' }, names: 'github or meta' },
    { sender: 'github:k', headers: { 'x-hub-signature': 'sha256=a', 'x-event-key': 'repo:push' }, names: 'bitbucket' },
    { sender: 'meta:k', headers: { 'x-hub-signature-256': 'a', 'x-hub-signature': 'a' }, names: undefined },
    {
      sender: 'gitea:k',
      headers: { 'x-gitea-signature': 'a', 'x-hub-signature': 'a', 'x-github-event': 'push' },
      names: undefined,
    },
  ])('$sender points to $names (%#)', ({ sender, headers, names }) => {
    expect(/wire\.from=(.*) instead/.exec(refusalOf(sender, { headers }))?.[1]).toBe(names);
  });

  test('wire.hmac names the sender too', () => {
    expect(() =>
      verifyCall(requiredSigner({ hmac: 'k' }), eventOf('', { 'x-slack-signature': 'v0=' }), URL, NOW),
    ).toThrow(/^wire\.hmac.*wire\.from=slack/);
  });

  test('a wrong SHA-256 signature is not saved by a right SHA-1 one', () => {
    const headers = { 'x-hub-signature-256': 'sha256=00', 'x-hub-signature': `sha1=${mac(BODY, 'hex', 'sha1')}` };
    expect(refusalOf(`github:${SECRET}`, { headers })).toMatch(/does not match/);
  });

  test("Gitea's signed payload cannot carry an unsigned JSON body", () => {
    const body = `{"forged":"&payload=${encodeURIComponent(BODY)}&"}`;
    expect(refusalOf(`gitea:${SECRET}`, { body, headers: { 'x-gitea-signature': mac(BODY) } })).toMatch(
      /does not match/,
    );
  });

  test("Twilio's signature of a URL alone covers no body", () => {
    const headers = { 'x-twilio-signature': mac(URL, 'base64', 'sha1') };
    expect(arrive(`twilio:${SECRET}`, { body: '', headers })).toBeUndefined();
    expect(refusalOf(`twilio:${SECRET}`, { headers })).toMatch(/publicUrl/);
  });

  test("Linear's event needs its time stamp", () => {
    expect(refusalOf(`linear:${SECRET}`, { body: '{}', headers: { 'linear-signature': mac('{}') } })).toMatch(
      /webhookTimestamp is missing/,
    );
  });

  test('no garbled header passes, or fails as anything but a 401', () => {
    const discord = frozen.find(({ sender }) => sender === 'discord');
    const noise = fc.string({
      unit: fc.constantFrom(...',= .-0f\xff$', 't=', 'v0=', 'v1=', 'v1,', 'sha256=', 'sha1=', 'md5=', '{id}', `${TS}`),
      maxLength: 8,
    });
    const calls = fc.constantFrom(...GENUINE, discord);
    fc.assert(
      fc.property(
        calls,
        fc.nat(),
        noise,
        fc.nat(15),
        noise,
        ({ sender, secret = SECRET, headers, body }, pick, before, kept, after) => {
          const name = Object.keys(headers)[pick % Object.keys(headers).length];
          const value = before + headers[name].slice(0, kept) + after;
          fc.pre(!value.includes(headers[name]));
          expect(refusalOf(`${sender}:${secret}`, { body, headers: { ...headers, [name]: value } })).not.toContain(
            secret,
          );
        },
      ),
      { numRuns: 2000 },
    );
  });
});

describe('handshakes', () => {
  const plain = (text) => ({ status: 200, type: 'text/plain; charset=utf-8', text });
  const twitch = (type) => [['Twitch-Eventsub-Message-Type', type]];

  test.each([
    { sender: 'slack', body: '{"type":"url_verification","challenge":"<b>"}', answer: plain('<b>') },
    {
      sender: 'twitch',
      body: '{"challenge":"c"}',
      headers: twitch('webhook_callback_verification'),
      answer: plain('c'),
    },
    { sender: 'twitch', body: '{}', headers: twitch('revocation'), answer: { ...plain(''), status: 204 } },
    {
      sender: 'zoom',
      body: '{"event":"endpoint.url_validation","payload":{"plainToken":"t"}}',
      answer: { status: 200, type: 'application/json', text: `{"plainToken":"t","encryptedToken":"${mac('t')}"}` },
    },
  ])(
    "$sender's is answered, under the secret that signed it, and never unsigned (%#)",
    ({ sender, body, headers = [], answer }) => {
      const secrets = [`${sender}:old`, `${sender}:${SECRET}`];
      expect(arrive(secrets, signed(secrets[1], body, headers))).toEqual(answer);
      expect(refusalOf(secrets, { body, headers: incomingHeaders(headers) })).toMatch(/missing/);
    },
  );

  test.each([
    { body: '{"type":0}', answer: { ...plain(''), status: 204 } },
    { body: '{"type":1}', answer: { status: 200, type: 'application/json', text: '{"type":1}' } },
    { body: '{"type":1,"event":{}}', answer: undefined },
    { body: '{"type":2}', answer: undefined },
  ])("Discord's $body gets $answer.status", ({ body, answer }) => {
    const { publicKey, privateKey } = generateKeyPairSync('ed25519');
    const key = Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url').toString('hex');
    const headers = {
      'x-signature-timestamp': '1',
      'x-signature-ed25519': sign(null, Buffer.from(`1${body}`), privateKey).toString('hex'),
    };
    expect(arrive(`discord:${key}`, { body, headers })).toEqual(answer);
    expect(refusalOf(`discord:${'f'.repeat(64)}`, { body, headers })).toMatch(/public key/);
  });

  test("Slack's unsigned test of the certificate is answered, and no event can pass for it", () => {
    expect(arrive('slack:k', { body: 'ssl_check=1&token=t' })).toEqual(plain(''));
    expect(refusalOf('slack:k', { body: 'ssl_check=0' })).toMatch(/missing/);
    expect(refusalOf('github:k', { body: 'ssl_check=1' })).toMatch(/missing/);
    expect(arrive('slack:k', signed('slack:k', '{"text":"a&ssl_check=1&b"}'))).toBeUndefined();
  });

  const asking = (mode, topic = TOPIC, method = 'GET') => ({
    method,
    body: '',
    query: `${new URLSearchParams({ 'hub.mode': mode, 'hub.topic': topic, 'hub.challenge': 'c 1' })}`,
  });

  test('a hub is confirmed only for our topics, and Meta for any', () => {
    expect(arrive('websub:k', asking('subscribe'))).toEqual(plain('c 1'));
    expect(arrive('websub:k', asking('unsubscribe', 'https://BLOG.example/feed?a=%7e1'))).toEqual(plain('c 1'));
    expect(arrive('websub:k', asking('denied'))).toEqual(plain(''));
    expect(arrive('meta:k', asking('subscribe', ''))).toEqual(plain('c 1'));
    for (const call of [asking('subscribe', `${TOPIC}2`), asking('publish')]) {
      expect(errorOf(() => arrive('websub:k', call))).toMatchObject({ code: 'unknown-topic', status: 404 });
    }
    expect(refusalOf('websub:k', asking('subscribe', TOPIC, 'POST'))).toMatch(/missing/);
    expect(refusalOf('github:k', asking('subscribe'))).toMatch(/missing/);
  });
});

describe('wire.from', () => {
  test.each([
    { values: ['hunter2'], says: /names no sender.*stripe/ },
    { values: ['strip:hunter2'], says: /"strip", which is not a known sender/ },
    { values: ['hunter2:stripe'], says: /names no sender/ },
    { values: ['constructor:hunter2'], says: /not a known sender/ },
    { values: ['stripe:'], says: /has no secret/ },
    { values: ['hmac:hunter2'], says: /hmac:<Header-Name>:<secret>/ },
    { values: ['token:X-Forwarded-For:hunter2'], says: /another header/ },
    { values: ['gitlab:hunter2\n'], says: /line break/ },
    { values: ['discord:hunter2'], says: /64 hex digits/ },
    { values: ['standard:whsec_hunter2!'], says: /base64/ },
    { values: ['github:hunter2', 'gitea:hunter2'], says: /another sender/ },
    { values: ['hmac:A:hunter2', 'hmac:B:hunter2'], says: /another sender or header/ },
    { values: ['websub:hunter2'], says: /needs wire\.topic/ },
    { values: ['websub:hunter2'], topics: ['blog.example'], says: /whole URL/ },
    { values: ['meta:hunter2'], topics: [TOPIC], says: /goes with wire\.from=websub/ },
    { values: [], topics: [TOPIC], says: /goes with wire\.from=websub/ },
  ])('$values is a 400 that says $says, and shows no secret', ({ values, topics = [], says }) => {
    const { status, message } = errorOf(() => parseFrom(values, topics));
    expect([status, message.includes('hunter2')]).toEqual([400, false]);
    expect(message).toMatch(says);
  });

  test('an event cannot be signed as Discord', () => {
    expect(() => signed(`discord:${'a'.repeat(64)}`, BODY)).toThrow(/private key that only it has/);
  });

  test('each sender gets the reply that it expects', () => {
    const replies = ['github:k', 'twilio:k', `discord:${'a'.repeat(64)}`].map((one) => textOf(defaultReply(from(one))));
    expect(replies).toMatchObject([
      { status: 200, text: '' },
      { status: 200, type: 'text/xml', text: '<Response/>' },
      { status: 204, text: '' },
    ]);
  });

  test.each([
    {
      sender: 'github:k',
      now: ['x-github-event', 'x-hub-signature-256'],
      never: ['stripe-signature', 'authorization'],
    },
    { sender: 'gitlab:k', now: ['x-gitlab-event'], never: ['x-gitlab-token'], secret: 'x-gitlab-token' },
    { sender: 'stripe:k', now: ['stripe-signature'], later: [] },
    { sender: `standard:${SECRET}`, now: ['webhook-id', 'webhook-signature'], later: ['webhook-id'] },
    { sender: 'linear:k', now: ['linear-event', 'linear-signature'], later: ['linear-event'] },
    { sender: 'websub:k', now: ['link', 'x-hub-signature'], never: ['linked'] },
    { sender: 'hmac:X-Sig:k', now: ['x-sig'] },
    { sender: 'token:X-Key:k', now: [], never: ['x-key'], secret: 'x-key' },
  ])('$sender has $now passed on', ({ sender, now, later = now, never = [], secret }) => {
    const passed = (isRetried) => [...now, ...never].filter((key) => forwardsHeader(from(sender), key, isRetried));
    expect([passed(false), passed(true), secretHeader(from(sender))]).toEqual([now, later, secret]);
  });
});

describe('signing what is sent', () => {
  const request = (headers = []) => ({
    method: 'POST',
    url: new globalThis.URL(URL),
    headers,
    body: Buffer.from(BODY),
  });
  const SIGNABLE = Object.keys(SENDERS).filter((name) => name !== 'discord');

  test.each([...SIGNABLE.map((name) => `${name}:${SECRET}`), 'hmac:X-Sig:é', 'token:X-Token:é'])('%s', (text) => {
    const { url, headers, body } = signRequest(parseSign(text), request([['X-Name', '\xe9']]), { now: NOW });
    expect(headers[0]).toEqual(['X-Name', '\xe9']);
    const received = Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]));
    expect(arrive(text, { url: url.href, headers: received, body })).toBeUndefined();
  });

  test("the call's id replaces a forwarded one, and the sender's other signatures go", () => {
    const forwarded = Object.entries({ ...standard('webhook'), ...standard('svix') });
    const { headers } = signRequest(parseSign(`standard:${SECRET}`), request(forwarded), { now: NOW, id: 'call1' });
    expect(headers).toEqual([
      ['webhook-signature', new Webhook(SECRET).sign('call1', new Date(NOW), BODY)],
      ['webhook-id', 'call1'],
      ['webhook-timestamp', `${TS}`],
    ]);
  });

  test.each(['discord:ab', 'standard:!', 'nobody:x', 'github'])('%s is refused under its own name', (text) => {
    expect(errorOf(() => parseSign(text)).message).toMatch(/^wire\.sign /);
  });
});

test.each([
  { sender: 'github', headers: { 'x-github-event': 'push' }, type: 'push' },
  { sender: 'gitea', headers: { 'x-forgejo-event': 'delete' }, type: 'delete' },
  { sender: 'stripe', body: '{"type":"payment_intent.succeeded"}', type: 'payment_intent.succeeded' },
  { sender: 'slack', body: '{"type":"event_callback","event":{"type":"app_mention"}}', type: 'app_mention' },
  { sender: 'slack', body: 'command=%2Fdeploy', type: '/deploy' },
  { sender: 'stripe', body: '{"type":{"a":1}}' },
  { sender: 'stripe', body: '{"type":"a\\u001b[0m"}' },
  { sender: 'stripe', body: '['.repeat(20_000) },
  { sender: 'twilio', body: 'type=a' },
])('the type of an event from $sender is $type', ({ sender, body = '', headers, type }) => {
  expect(eventType(SENDERS[sender], eventOf(body, headers))).toBe(type);
});
