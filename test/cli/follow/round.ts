// The whole round of following a feed, to be run against each platform.
import { afterEach, expect, test, vi } from 'vitest';
import { readStored } from '../../../cli/links/stored.ts';
import { listCalls } from '../../../lib/calls.ts';
import { deleteLink, listLinks } from '../../../lib/links.ts';
import { call } from '../../support/http.ts';
import { runCommand } from '../../support/main.ts';
import { SECRET } from '../../support/wrapping.ts';

const SOON = new Date(Date.now() + 3_600_000).toISOString();

export const entry = (id, title = `Post ${id}`, published = SOON) =>
  `<entry><id>urn:${id}</id><title>${title}</title><link href="https://blog.example/${id}"/><published>${published}</published></entry>`;

export const atom = (...children) =>
  `<feed xmlns="http://www.w3.org/2005/Atom"><title>Blog</title>${children.join('')}</feed>`;

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

/**
 * @param world the service's `base`, a `hub`, a `chat` target, the `chatUrl` at which the service reaches that, and
 * optionally `hurry`, which moves the service's clock on a little while calls are pending
 */
export function following({ base, hub, chat, chatUrl, hurry = async () => {} }) {
  const env = { URLWIRE_URL: base, URLWIRE_KEY: SECRET };
  const all = async (iterable) => {
    const items = [];
    for await (const item of iterable) items.push(item);
    return items;
  };
  const links = async () => Object.fromEntries((await all(listLinks(base, SECRET))).map((link) => [link.name, link]));
  const calls = async (name) => all(listCalls(base, SECRET, (await links())[name].id));
  const feed = `${hub.url}/feed`;
  const naming = (hubPath = '/hub', self = feed) =>
    `<link rel="hub" href="${hub.url}${hubPath}"/><link rel="self" href="${self}"/>`;
  const message = ['--to', chatUrl, '--json', '{"content":"{{item.title}} {{item.link}}"}'];
  afterEach(async () => {
    for (const { id } of await all(listLinks(base, SECRET))) await deleteLink(base, SECRET, id);
    Object.assign(hub, { pages: {}, requests: [], checks: [], faults: {}, lease: 864_000, subscriptions: new Map() });
    chat.received.length = 0;
  });
  const settled = (name) =>
    eventually(async () => {
      const pending = (await calls(name)).filter(({ outcome }) => outcome === 'pending');
      if (pending.length > 0) await hurry();
      expect(pending).toEqual([]);
    });
  /** The messages so far, in the order in which they came, once nothing is pending. */
  async function sent(name = 'blog') {
    await settled(name);
    return chat.received.map(({ text }) => JSON.parse(text).content);
  }
  return {
    env,
    feed,
    naming,
    message,
    links,
    calls,
    sent,
    definitionOf: async (name) => (await readStored((await links())[name].url)).definition,
    follow: (url = feed, ...more) => runCommand(['follow', url, '--name', 'blog', ...message, ...more], { env }),
    async poll() {
      await call(base, (await links())['blog.poll'].path);
      await settled('blog.poll');
      return sent();
    },
  };
}

/** @param passHours moves the service's clock on, and lets it do what has fallen due */
export function runRound(hub, { env, feed, naming, links, calls, definitionOf, follow, sent, poll }, passHours) {
  const topics = () => [...hub.subscriptions.values()].map(({ topic }) => topic);
  const subscribed = (count = 1) => hub.until(() => hub.subscriptions.size === count);
  const other = `${hub.url}/other`;

  test.each([
    { place: 'an Atom feed', page: { body: atom(naming()) } },
    {
      place: 'an RSS feed',
      page: {
        body: `<rss xmlns:atom="http://www.w3.org/2005/Atom"><channel>${naming().replaceAll('<link', '<atom:link')}</channel></rss>`,
      },
    },
    {
      place: "a page's head",
      page: { headers: { 'content-type': 'text/html' }, body: `<!doctype html><head>${naming()}</head>` },
    },
    {
      place: 'Link headers, which win over the body',
      page: { headers: { link: `</hub>; rel=hub, <${feed}>; rel="self"` }, body: atom(naming('/wrong', other)) },
    },
    {
      place: 'the feed that a page links to',
      page: { body: '<link rel="alternate" type="application/atom+xml" href="/feed">' },
    },
    { place: 'a topic that has moved', page: { status: 301, headers: { location: '/feed' } } },
  ])('the hub is found in $place', async ({ page }) => {
    hub.pages = { '/start': page, '/feed': { body: atom(naming()) } };
    const { status, line } = await follow(`${hub.url}/start`);
    await subscribed();
    expect({ status, topics: topics() }).toEqual({ status: 0, topics: [feed] });
    expect(hub.requests[0]).toMatchObject({ path: '/hub', 'hub.callback': line });
  });

  test('each new entry is sent once: not an old one, a repeat, an edit, a deletion or a forgery', async () => {
    hub.pages['/feed'] = { body: atom(naming()) };
    const { stderr, stdout } = await follow();
    await subscribed();
    expect(stderr).toMatch(/plain http.*renewed every 1d/s);
    expect(stdout + stderr).not.toContain(hub.requests[0]['hub.secret']);
    const old = entry(0, 'Old', '2020-01-01T00:00:00Z');
    const deletion = '<at:deleted-entry xmlns:at="http://purl.org/atompub/tombstones/1.0" ref="urn:1"/>';
    expect(await hub.publish(feed, atom(entry(1, 'Say "1" &amp; go'), old))).toEqual([200]);
    await sent();
    for (const body of [atom(entry(2), entry(1, 'Edited'), old), atom(deletion)]) {
      expect(await hub.publish(feed, body, { algorithm: 'sha1' })).toEqual([200]);
    }
    for (const secret of ['another', null]) expect(await hub.publish(feed, atom(entry(3)), { secret })).toEqual([401]);
    expect(await sent()).toEqual(['Say "1" & go https://blog.example/1', 'Post 2 https://blog.example/2']);
    expect((await calls('blog')).filter(({ outcome }) => outcome === 'failed')).toEqual([]);
  });

  test('following again updates the links in place, after the hub and the topic have moved', async () => {
    hub.pages['/feed'] = { body: atom(naming()) };
    const first = await follow();
    await subscribed();
    await hub.publish(feed, atom(entry(1)));
    await sent();
    hub.lease = 6 * 3600;
    hub.pages = {
      '/feed': { body: atom(naming('/old', other)) },
      '/old': { status: 308, headers: { location: '/new' } },
    };
    expect(await follow(feed, '--json', '{"content":"New: {{item.title}}"}')).toMatchObject({
      status: 0,
      line: first.line,
    });
    await subscribed(2);
    expect(hub.requests.at(-1)).toMatchObject({
      path: '/new',
      'hub.topic': other,
      'hub.secret': hub.requests[0]['hub.secret'],
    });
    expect([Object.keys(await links()).sort(), (await definitionOf('blog.renew')).every]).toEqual([
      ['blog', 'blog.renew'],
      3 * 3600,
    ]);
    await hub.publish(other, atom(entry(2), entry(1)));
    expect(await sent()).toEqual(['Post 1 https://blog.example/1', 'New: Post 2']);
  });

  test.each([
    { fault: 'asks about another topic', faults: { topic: other }, says: /asked to confirm .*other.*another topic/ },
    { fault: 'denies it', faults: { denial: 'Not for you' }, says: /denied it: "Not for you"/ },
    { fault: 'refuses', faults: { status: 400 }, says: /hub answered 400: "Not accepted"/ },
    {
      fault: 'says 202 and no more',
      faults: { silent: true },
      wait: '0.2',
      says: /did not check the callback within 0.2 s/,
    },
  ])('when the hub $fault, the command says so and leaves nothing', async ({ faults, wait = '60', says }) => {
    Object.assign(hub, { faults, pages: { '/feed': { body: atom(naming()) } } });
    expect(await follow(feed, '--wait', wait)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(says),
    });
    expect([await links(), topics()]).toEqual([{}, []]);
  });

  test('unfollow ends the subscription and deletes the links', async () => {
    hub.pages['/feed'] = { body: atom(naming()) };
    await follow();
    await subscribed();
    const { status, stderr } = await runCommand(['unfollow', 'blog'], { env });
    await subscribed(0);
    expect({ status, links: await links() }).toEqual({ status: 0, links: {} });
    expect(stderr).not.toContain('Warning');
  });

  const post = (id) => `Post ${id} https://blog.example/${id}`;

  test.each([
    { dates: 'with dates', dateOf: (id) => `2020-01-0${id}T00:00:00Z` },
    { dates: 'without dates', dateOf: () => '' },
  ])(
    'a feed without a hub is polled, $dates: only its new entries go out, once and oldest first',
    async ({ dateOf }) => {
      const listing = (...ids) => ({
        body: atom(...ids.map((id) => entry(id, undefined, dateOf(id))), '<entry><title>No id</title></entry>'),
      });
      hub.pages['/feed'] = listing(2, 1);
      const { status, stderr } = await follow();
      expect([status, stderr]).toEqual([0, expect.stringMatching(/no id or link.*every 1h/s)]);
      expect([stderr.includes('Trying again'), await poll()]).toEqual([false, []]);
      hub.pages['/feed'] = listing(5, 4, 3, 2, 1);
      expect(await poll()).toEqual([3, 4, 5].map(post));
      hub.pages['/feed'] = listing(6, 5, 4, 3, 2, 1);
      await follow(feed, '--every', '2h');
      expect([await poll(), (await definitionOf('blog.poll')).every]).toEqual([[3, 4, 5, 6].map(post), 7200]);
      expect(
        (await call(env.URLWIRE_URL, (await links()).blog.path, { method: 'POST', body: listing(7).body })).status,
      ).toBe(401);
      expect([(await runCommand(['unfollow', 'blog'], { env })).status, await links()]).toEqual([0, {}]);
    },
  );

  test('a feed goes from polling to its hub and back, and nothing is sent twice', async () => {
    hub.pages['/feed'] = { body: atom(naming(), entry(1)) };
    await follow(feed, '--every', '1h');
    expect([await poll(), hub.requests]).toEqual([[], []]);
    await follow();
    await subscribed();
    expect(Object.keys(await links()).sort()).toEqual(['blog', 'blog.renew']);
    await hub.publish(feed, atom(entry(2), entry(1)));
    expect(await sent()).toEqual([post(2)]);
    hub.pages['/feed'] = { body: atom(naming(), entry(2), entry(1)) };
    await follow(feed, '--every', '1h');
    await subscribed(0);
    expect(Object.keys(await links()).sort()).toEqual(['blog', 'blog.poll']);
    hub.pages['/feed'] = { body: atom(entry(3), entry(2), entry(1)) };
    expect(await poll()).toEqual([2, 3].map(post));
  });

  test.each([
    { fault: 'a parked page', body: '<!doctype html><h1>This domain is for sale</h1>' },
    { fault: 'nothing', body: '' },
    { fault: 'half of the feed', body: atom(entry(2), entry(1)).slice(0, -20) },
  ])('a poll that gets 200 with $fault has failed, and is tried again', async ({ body }) => {
    hub.pages['/feed'] = { body: atom(entry(1)) };
    await follow();
    await sent('blog.poll');
    hub.pages['/feed'] = { body };
    await call(env.URLWIRE_URL, (await links())['blog.poll'].path);
    const failing = { outcome: 'pending', reason: expect.stringContaining('not with a whole Atom') };
    await eventually(async () => expect((await calls('blog.poll'))[0]).toMatchObject(failing));
    hub.pages['/feed'] = { body: atom(entry(2), entry(1)) };
    await sent('blog.poll');
    expect(await sent()).toEqual([post(2)]);
  });

  // These come last, since they leave the service's clock ahead.
  test('a feed is polled each hour unasked, and one that keeps failing is a failed call', async () => {
    hub.pages['/feed'] = { body: atom(entry(1)) };
    await follow();
    hub.pages['/feed'] = { body: atom(entry(2), entry(1)) };
    await passHours(1);
    await eventually(async () => expect(await sent()).toEqual([post(2)]));
    hub.pages['/feed'] = { status: 503 };
    await passHours(1);
    await eventually(async () =>
      expect((await calls('blog.poll'))[0]).toMatchObject({ outcome: 'pending', status: 503 }),
    );
    await passHours(1.1);
    await eventually(async () => expect((await calls('blog.poll')).map(({ outcome }) => outcome)).toContain('failed'));
  });

  test('a renewal outlasts hours of 503 and finds a hub that has moved, and one that never gets through fails', async () => {
    hub.pages['/feed'] = { body: atom(naming()) };
    await follow();
    await passHours(1);
    const outcomes = async () => (await calls('blog.renew')).map(({ outcome }) => outcome);
    await eventually(async () => expect(await outcomes()).toEqual(['delivered', 'delivered']));

    hub.faults = { status: 503 };
    for (const hours of [23, 2, 2]) {
      const asked = hub.requests.length;
      await passHours(hours);
      await hub.until(() => hub.requests.length > asked);
      await eventually(async () =>
        expect((await calls('blog.renew'))[0]).toMatchObject({ outcome: 'pending', status: 503 }),
      );
    }
    Object.assign(hub, { faults: {}, pages: { '/feed': { body: atom(naming('/moved')) } }, subscriptions: new Map() });
    await passHours(2);
    await subscribed();
    await eventually(async () => expect(await outcomes()).toEqual(['delivered', 'delivered', 'delivered']));
    expect(hub.requests.at(-1).path).toBe('/moved');

    hub.faults = { status: 503 };
    await passHours(18);
    await eventually(async () => expect((await outcomes())[0]).toBe('pending'));
    await passHours(25);
    await eventually(async () => expect(await outcomes()).toContain('failed'));
  });
}
