import { describe, expect, test } from 'vitest';
import { getCall, replayCall, retryCall } from '../../../lib/calls.ts';
import { updateLink } from '../../../lib/links.ts';
import { secret, startService } from '../../cli/inspector/service.ts';
import { enc, post } from '../../support/http.ts';
import { answering } from '../../support/target.ts';
import { eventually, noChromium } from '../chromium.ts';
import { audit, inspect, PHONE_IN_THE_DARK, press, shown, startFront } from './page.ts';

const service = await startService();
const HOUR = 3_600_000;

const to = (answer, options = '') =>
  `/req?method=POST&url=${enc(service.target.url + answering(answer))}&wire.retry=1d&wire.if=json.go%3Dtrue${options}`;
const later = (status) => ({ status, headers: { 'retry-after': '600' } });
const GO = post('{"go":true}');
const sendSkipped = (link, length) => Promise.all(Array.from({ length }, () => link.send(post('{}'))));
const callOf = (link, id) => eventually(() => getCall(service.url, secret, link.id, id));
const SELECTED_LINK = '#links [aria-current=true]';

describe.skipIf(noChromium)('the inspector, as calls change', () => {
  test('counts a failure by when it ended, and not once it is replayed, however many calls follow', async () => {
    const link = await service.link(to({ status: 404 }));
    const [replayed, late, old] = [await link.send(GO), await link.send(GO), await link.send(GO)];
    for (const id of [replayed, late, old]) await callOf(link, id).toMatchObject({ outcome: 'failed' });
    await updateLink(service.url, secret, link.id, { url: to({}) });
    await replayCall(service.url, secret, link.id, replayed);
    await sendSkipped(link, 101);
    const times = { [late]: { at: Date.now() - 25 * HOUR }, [old]: { endedAt: Date.now() - 25 * HOUR } };
    const front = await startFront(service, async (_, pass) => {
      const answer = await pass();
      const text = JSON.stringify(JSON.parse(answer.text), (_key, value) =>
        times[value?.id] ? { ...value, ...times[value.id] } : value,
      );
      return { ...answer, text };
    });
    const { page } = await inspect(front, { link });
    await shown(page, SELECTED_LINK).toContain('1 failed');
    await replayCall(service.url, secret, link.id, late);
    await page.selectOption('#outcome', 'failed');
    await shown(page, SELECTED_LINK).not.toContain('failed');
  });

  test('keeps rows past the newest page current, and the call and the filter through a reload', async () => {
    const link = await service.link(to(later(503)));
    const [first, second] = [await link.send(GO), await link.send(GO)];
    await callOf(link, second).toMatchObject({ attempts: 1, status: 503 });
    await sendSkipped(link, 101);
    const { page } = await inspect(service, { link });
    await press(page, 'Show older calls');
    await shown(page, '#calls li:nth-child(103)').toContain('pending');
    await updateLink(service.url, secret, link.id, { url: to({}) });
    await retryCall(service.url, secret, link.id, first);
    await shown(page, '#calls li:nth-child(103)').toContain('delivered');

    await page.locator('#calls li:nth-child(102) button').click();
    await page.selectOption('#outcome', 'failed');
    await shown(page, '#no-calls').toBe('No failed calls.');
    await page.reload();
    await shown(page).toContain(`call ${second}`);
    expect(await page.inputValue('#outcome')).toBe('failed');

    await page.evaluate(`location.hash = 'link=${link.id}&outcome=failed'`);
    await shown(page).toContain('No failed calls');
    await page.getByRole('link', { name: 'Show every outcome' }).click();
    await shown(page).toContain('filter 1 does not hold');
  });

  test('shows a pause and a try under way, and has Try now and Cancel, by keyboard on a phone', async () => {
    const link = await service.link(to(later(429)));
    const id = await link.send(GO);
    const { page } = await inspect(service, { link, ...PHONE_IN_THE_DARK });
    await shown(page, '#pause').toMatch(/429.*resumes in 10 min/);
    await shown(page).toMatch(/Try nowCancel.*429.*in 10 min/);
    expect(await page.getByRole('button', { name: 'Replay' }).count()).toBe(0);
    await audit(page);

    await updateLink(service.url, secret, link.id, { url: to({ silent: true }) });
    await page.getByRole('button', { name: 'Try now' }).press('Enter');
    await shown(page).toMatch(/It is being sent.*A try is under way/);
    await shown(page, '#calls').toContain('sending');
    await shown(page, '#pause').toBe('');
    await updateLink(service.url, secret, link.id, { url: to(later(503)) });
    service.target.received.at(-1).socket.end('HTTP/1.1 503 Busy\r\nRetry-After: 600\r\nContent-Length: 0\r\n\r\n');
    await shown(page).toMatch(/503.*Next try in 10 min/);

    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    await shown(page).toMatch(/Replay.*cancelledIt will not be tried again/);
    await callOf(link, id).toMatchObject({ outcome: 'cancelled' });
    expect(await page.evaluate('document.activeElement.id')).toBe('call');
  });

  test("leads with an event's type, and from a handed call to its first", async () => {
    const second = await service.link(to({}));
    const [first] = await Promise.all(
      ['first', 'another'].map((name) => service.link(to({}, `&wire.from=gitlab:k&wire.also=${second.id}`), name)),
    );
    const id = await first.send(post('{"go":true}', { 'x-gitlab-token': 'k', 'x-gitlab-event': 'Push Hook' }));
    const { page } = await inspect(service, { link: second });
    await press(page, id);
    await shown(page, '#link-name').toBe('first');
    await shown(page).toContain(`call ${id}`);
    await shown(page, '#calls strong').toBe('Push Hook');
    await page.goBack();
    await shown(page).toContain(`handed over by ${id}`);
    await audit(page);
  });

  test('goes to a new link by its address, and says when an address names none', async () => {
    const { page } = await inspect(service, { link: await service.link(to({})) });
    await shown(page).toContain('Waiting for a call');
    const { id } = await service.link(to({}), 'just-made');
    await page.evaluate(`location.hash = 'link=${id}'`);
    await page.getByRole('heading', { name: 'just-made' }).waitFor();
    await page.evaluate(`location.hash = 'link=<b>gone'`);
    await page.getByText('This service has no link <b>gone.').waitFor();
  });

  test('stops saying that a link keeps no calls, once it does', async () => {
    const link = await service.link('/echo?body=a');
    const { page } = await inspect(service, { link });
    await shown(page).toContain('This link keeps no calls');
    await page.clock.install();
    await page.reload();
    await shown(page).toContain('This link keeps no calls');
    await updateLink(service.url, secret, link.id, { url: '/echo?body=a&wire.keep=1h' });
    await eventually(() => page.clock.runFor(15_000).then(() => page.textContent('#call'))).toContain('Waiting for');
  });

  test('says that a hung service is not live, where a phone can see it', async () => {
    const link = await service.link('/echo?wire.keep=1h');
    await link.send(post(JSON.stringify(Array(90).fill(0))));
    let [hang, resume] = [undefined, undefined];
    const front = await startFront(service, async (_, pass) => pass(await hang));
    const { page } = await inspect(front, { link, ...PHONE_IN_THE_DARK });
    await page.clock.install();
    await page.getByRole('treeitem').last().scrollIntoViewIfNeeded();
    hang = new Promise((resolve) => {
      resume = resolve;
    });
    await eventually(() => page.clock.runFor(2000).then(() => page.textContent('#live'))).toBe('Not live');
    expect(await page.textContent('#outage')).toContain('Waiting for the service');
    expect(await page.evaluate('scrollY')).toBeGreaterThan(740);
    expect((await page.locator('#outage').boundingBox()).y).toBeGreaterThanOrEqual(0);
    resume();
    await shown(page, '#live').toBe('Live');
  });
});
