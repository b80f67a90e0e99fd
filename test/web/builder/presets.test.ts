import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { bytesOf, textOf } from '../../../lambdas/shared/base/bytes.ts';
import { parseHeaderLine } from '../../../lambdas/shared/base/headers.ts';
import { bodyReaders } from '../../../lambdas/shared/event/body.ts';
import { incomingHeaders, WebhookEvent } from '../../../lambdas/shared/event/event.ts';
import { parsePath } from '../../../lambdas/shared/event/path.ts';
import { checkDefinition } from '../../../lambdas/shared/messages/check.ts';
import { decide } from '../../../lambdas/shared/messages/decide.ts';
import { relayPlanOf } from '../../../lambdas/shared/messages/plan.ts';
import { liquidEngine } from '../../../lambdas/shared/template/fill.ts';
import { elementsToCall } from '../../../lambdas/shared/template/filter.ts';
import { sourceOfDraft } from '../../../web/builder/draft.ts';
import { SENDER_PRESETS, webhookValues } from '../../../web/builder/webhook/presets.ts';
import { chatText, RECEIVERS } from '../../../web/builder/webhook/receivers.ts';

await Promise.all([liquidEngine.load(), bodyReaders.load()]);

/** A function from a sample to the body that is sent for it, if one is. */
function hook(sender, receiver) {
  const {
    headers,
    if: filters,
    once,
    each,
    from,
    fromTopic,
    name,
    receiver: _,
    ...values
  } = webhookValues(sender, receiver).fields;
  const options = { if: filters.split('\n').filter(Boolean), once: once || undefined, each: each || undefined };
  const definition = { ...values, ...options, headers: [parseHeaderLine(headers)] };
  const source = sourceOfDraft({ kind: 'req', definition, hasVariables: true });
  expect(checkDefinition(source).definition).toMatchObject({ retry: 86_400, inOrder: true });
  expect(source.warnings).toEqual([]);
  return (sample) => {
    const given = incomingHeaders(sample.headers.split('\n').map(parseHeaderLine));
    const whole = new WebhookEvent({ method: 'POST', query: '', headers: given, body: bytesOf(sample.body) });
    const event = each ? whole.with(elementsToCall(whole, parsePath(each, 'each', 'bad-parameter'), [])[0]) : whole;
    const { request } = decide(relayPlanOf(source), event);
    expect([...event.notes]).toEqual([]);
    return request && textOf(request.body);
  };
}

const PUSHES = [
  'example/shop: release-bot pushed to main\n• Fix the "Save" button\n• Show prices in € & £',
  'example/shop: release-bot deleted old-menu',
];
const TAG = 'example/shop: release-bot pushed the tag v1.2';
const ALERTS = [
  'FIRING: The disk is over 90% full [instance=db-1]\nRESOLVED: The disk is over 90% full [instance=db-2]',
  'RESOLVED: The disk is over 90% full [instance=db-1]',
];

/** What each sample comes to, in their order. */
const MESSAGES = {
  github: [PUSHES[0], TAG, PUSHES[1], undefined],
  gitea: [
    'example/shop: release-bot pushed to main\n• Show prices in € & £\n• Fix the "Save" button',
    TAG,
    'example/shop: release-bot deleted the branch old-menu',
    'example/shop: release-bot deleted the tag v1.2',
  ],
  gitlab: PUSHES,
  bitbucket: PUSHES,
  alertmanager: ALERTS,
  grafana: ALERTS,
  stripe: [
    'Payment of 49.05 EUR on 2026-01-02 at 10:00 UTC',
    'Payment of 7800 JPY on 2026-01-02 at 10:00 UTC',
    undefined,
  ],
  shopify: ['Order #1001: 24.00 EUR\n• 2 × Mug'],
  slack: ['Mentioned in C0001: <@U0002> is the R&D shop up?'],
  sentry: ['TypeError: cart is undefined\nhttps://sentry.example.com/issues/1/'],
  pagerduty: ['TRIGGERED: Checkout is slow\nhttps://pagerduty.example.com/incidents/1'],
  linear: ['New issue: The menu is empty\nhttps://linear.example.com/issue/SHOP-7'],
  websub: ['The shop is open\nhttps://example.com/news/1'],
  twilio: ['Text from +12025550100: Is the shop open?'],
};

const FITS = {
  slack: (body) => JSON.parse(body).text.length <= 40_000 && !/[<>]/.test(body),
  discord: (body) => [...JSON.parse(body).content].length <= 2000,
  telegram: (body) => [...JSON.parse(body).text].length <= 4096,
  teams: (body) => JSON.parse(body) && Buffer.byteLength(body) <= 21_000,
  ntfy: (body) => Buffer.byteLength(body) <= 4096,
};

describe.each(Object.keys(RECEIVERS))('the presets for %s', (receiver) => {
  test('give the right message for each sample of each sender', () => {
    const shown = (body) => body && chatText(body, RECEIVERS[receiver].type).replaceAll('\n\n', '\n').trim();
    const messagesOf = (sender) => Object.values(SENDER_PRESETS[sender].samples).map(hook(sender, receiver)).map(shown);
    expect(Object.fromEntries(Object.keys(SENDER_PRESETS).map((sender) => [sender, messagesOf(sender)]))).toEqual(
      MESSAGES,
    );
  });

  test.each(['a', '<!channel>', '😀', '漢', '\x01"\n'])('cut a long event of %j to the limit', (piece) => {
    const body = hook('zoom', receiver)({ headers: 'A: b', body: piece.repeat(20_000) });
    expect([body.length > 900, FITS[receiver](body), body.isWellFormed()]).toEqual([true, true, true]);
  });
});

const edited = ({ headers, body }, changes) => ({ headers, body: JSON.stringify({ ...JSON.parse(body), ...changes }) });

test('Gitea counts the commits that it leaves out, and tells of a deleted tag once', () => {
  const { Push, Tag } = SENDER_PRESETS.gitea.samples;
  const send = hook('gitea', 'ntfy');
  const commits = [...'edcba'].map((message) => ({ message }));
  expect(send(edited(Push, { commits, total_commits: 8 }))).toMatch(/main\n• e\n.*• a\nand 3 earlier$/s);
  for (const zeros of [40, 64]) expect(send(edited(Tag, { after: '0'.repeat(zeros) }))).toBeUndefined();
});

test('alerts that differ only in a label give different lines', () => {
  const alerts = ['/', '/var'].map((mount) => ({ status: 'firing', labels: { alertname: 'DiskFull', mount } }));
  const sent = hook('alertmanager', 'ntfy')(edited(SENDER_PRESETS.alertmanager.samples.Firing, { alerts }));
  expect(sent).toBe('FIRING: DiskFull [mount=/]\nFIRING: DiskFull [mount=/var]\n');
});

test('Stripe gives UGX in hundredths', () => {
  const { headers, body } = SENDER_PRESETS.stripe.samples['Payment in yen'];
  expect(hook('stripe', 'ntfy')({ headers, body: body.replace('jpy', 'ugx') })).toContain(' 78.00 UGX ');
});

test("GitHub's own examples of a push all give a message", () => {
  const { examples } = createRequire(import.meta.url)('@octokit/webhooks-examples').find(({ name }) => name === 'push');
  const send = hook('github', 'discord');
  expect(examples.filter(({ deleted }) => deleted)).not.toEqual([]);
  for (const push of examples) {
    const { content } = JSON.parse(send({ headers: 'X-GitHub-Event: push', body: JSON.stringify(push) }));
    expect(content).toContain(
      push.deleted ? ' deleted ' : push.ref.includes('/tags/') ? ' pushed the tag ' : ' pushed to ',
    );
  }
});
