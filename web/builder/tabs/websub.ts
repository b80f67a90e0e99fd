import { DEFAULT_HUB, parseVerify } from '../../../lambdas/shared/definition/pshb.ts';
import { splitPair } from '../../../lambdas/shared/query/split.ts';
import { FieldError } from '../form.ts';
import { formOptions, optionSpecs } from './options.ts';
import type { Tab } from './tab.ts';

const example = { hub: DEFAULT_HUB, topic: 'https://example.com/feed.xml' };

export const websubTab: Tab = {
  id: 'websub',
  label: 'WebSub',
  about: 'Tell a hub that a feed changed, or subscribe to one, with a plain GET.',
  formTitle: 'The call to the hub',
  fields: [
    {
      name: 'mode',
      label: 'Action',
      kind: 'choice',
      choices: { ping: 'ping', subscribe: 'subscribe', unsubscribe: 'unsubscribe' },
      width: 'half',
    },
    { name: 'hub', label: 'Hub', hint: 'For a subscription, auto finds the hub that the feed names' },
    {
      name: 'topic',
      label: 'Topic',
      kind: 'lines',
      rows: 2,
      hint: "The feed's URL. A ping takes several, one on each line",
    },
    { name: 'callback', label: 'Callback' },
  ],
  more: [
    { name: 'lease_seconds', label: 'Lease in seconds', width: 'half' },
    { name: 'secret', label: 'Key that the hub signs with', width: 'half' },
    { name: 'verify', label: 'Verify', hint: 'sync or async, for 0.3 hubs', width: 'half' },
    { name: 'verify_token', label: 'Verify token', width: 'half' },
    { name: 'extra', label: 'Extra form fields', kind: 'lines', rows: 2, placeholder: 'hub.name=value' },
    ...optionSpecs('pshbSub'),
  ],
  presets: {
    Ping: { fields: { ...example, mode: 'ping' } },
    Subscribe: { fields: { ...example, mode: 'subscribe', callback: 'https://example.org/callback' } },
  },
  unused: (form) =>
    form.text('mode') === 'ping' ? ['callback', 'lease_seconds', 'secret', 'verify', 'verify_token'] : [],

  draft(form) {
    const call = {
      hub: form.text('hub') ?? '',
      extra: form.lines('extra', (line) => splitPair(line, String)),
      ...formOptions('pshbSub', form),
    };
    const topics = form.lines('topic', (line) => line.trim());
    if (form.text('mode') === 'ping') return { kind: 'pshbPing', definition: { ...call, topic: topics } };
    if (topics.length > 1) throw new FieldError('topic', 'A subscription is to one topic. Keep one line.');
    const lease = form.text('lease_seconds');
    if (lease && !/^\d+$/.test(lease))
      throw new FieldError('lease_seconds', 'The lease must be a whole number of seconds.');
    const definition = {
      ...call,
      mode: form.text('mode') === 'subscribe' ? 'subscribe' : 'unsubscribe',
      topic: topics[0] ?? '',
      callback: form.text('callback') ?? '',
      leaseSeconds: lease ? Number(lease) : undefined,
      secret: form.field('secret').text || undefined,
      verify: form
        .text('verify')
        ?.split(/[\s,]+/)
        .map(parseVerify),
      verifyToken: form.field('verify_token').text || undefined,
    } as const;
    return { kind: 'pshbSub', definition };
  },

  valuesOf({ kind, definition }) {
    if (kind !== 'pshbPing' && kind !== 'pshbSub') return undefined;
    const call = { hub: definition.hub, extra: definition.extra.map((field) => field.join('=')).join('\n') };
    if (kind === 'pshbPing') return { fields: { ...call, mode: 'ping', topic: definition.topic.join('\n') } };
    const { mode, topic, callback, secret, verify, leaseSeconds, verifyToken } = definition;
    const fields = {
      ...call,
      mode,
      topic,
      callback,
      secret,
      verify: verify.join(', '),
      lease_seconds: leaseSeconds?.toString(),
      verify_token: verifyToken,
    };
    return { fields };
  },
};
