import { optionsOf } from '../../../lambdas/shared/definition/options.ts';
import { LINK_NAME } from '../../../lambdas/storage/api.ts';
import { variable } from '../draft.ts';
import type { FieldSpec } from '../field.ts';
import { FieldError, type Form } from '../form.ts';
import { isOwnBody, receiverOf, senderPreset, webhookValues, withReceiver, withSender } from '../webhook/presets.ts';
import { RECEIVERS } from '../webhook/receivers.ts';
import { optionSpecs } from './options.ts';
import { readRequest, TARGET_FIELDS } from './request.ts';
import { senderHint } from './sender.ts';
import { BODY, HEADERS, type Tab } from './tab.ts';

// This tab always makes a short link, so its options need no groups, and those for plain URLs are hidden.
const OPTION_SPECS = optionSpecs('req').map((spec) => ({ ...spec, group: undefined }));
const PLAIN_ONLY = optionsOf('req').flatMap(({ field, needs }) => (needs === 'plain' ? [field] : []));

const optionsNamed = (...names: string[]): FieldSpec[] =>
  names.flatMap((name) => OPTION_SPECS.filter((spec) => spec.name === name));

/** The options that belong to a step, the first of them under its heading. */
function step(heading: string, ...names: string[]): FieldSpec[] {
  return optionsNamed(...names).map((spec, at) => (at === 0 ? { ...spec, step: heading } : spec));
}

const FIELDS: readonly FieldSpec[] = [
  ...step('Who sends the events', 'from', 'fromHeader', 'fromTopic'),
  ...step('When to send', 'if'),
  {
    step: 'The message',
    name: 'receiver',
    label: 'Receiver',
    kind: 'choice',
    choices: Object.fromEntries(Object.entries(RECEIVERS).map(([name, { label }]) => [name, label])),
  },
  ...TARGET_FIELDS,
  { ...HEADERS, rows: 1 },
  { ...BODY, rows: 14 },
  ...step('Delivery', 'retry', 'once').map((spec) => ({ ...spec, width: 'half' as const })),
  ...optionsNamed('inOrder', 'sign', 'signHeader'),
  { name: 'name', label: "The link's name" },
];

function hintsFor(form: Form): Record<string, string> {
  const { label, hint, body } = receiverOf(form.values);
  return {
    from: senderHint(form.text('from')),
    receiver: hint,
    url: `Write a secret as ${variable('NAME')}, here or below.`,
    body: isOwnBody(form.values)
      ? `This body is your own, so a change of receiver leaves it. ${label} takes: ${body}`
      : '',
    retry: 'If empty, it is tried once.',
    once: 'An id, so that no event is sent twice.',
    inOrder: 'Each message waits for those before it.',
    name: 'If a link has this name already, the command replaces its definition and keeps its URL.',
  };
}

export const webhookTab: Tab = {
  id: 'webhook',
  label: 'Webhook',
  about: "Check a sender's events, and turn them into messages.",
  formTitle: 'The webhook',
  fields: FIELDS,
  more: OPTION_SPECS.filter(({ name }) => !FIELDS.some((spec) => spec.name === name)),
  keepFolded: ['liquid', 'each'],
  presets: {
    'GitHub to Slack': webhookValues('github', 'slack'),
    'Stripe to Discord': webhookValues('stripe', 'discord'),
    'Alertmanager to ntfy': webhookValues('alertmanager', 'ntfy'),
  },
  hints: hintsFor,
  afterChoice(name, fields, before) {
    if (name === 'from') return withSender(fields, senderPreset(before));
    return name === 'receiver' ? { fields: withReceiver(fields) } : undefined;
  },
  unused: (form) => (form.text('retry') ? PLAIN_ONLY : [...PLAIN_ONLY, 'once', 'within', 'inOrder']),
  samples: (form) => senderPreset(form.values).samples,
  draft(form) {
    const name = form.text('name');
    if (name && !LINK_NAME.test(name)) {
      throw new FieldError('name', 'A name has up to 63 letters, digits, hyphens, underscores and dots.');
    }
    const request = readRequest(form);
    return {
      kind: 'req',
      definition: request.retry ? request : { ...request, once: undefined, within: undefined, inOrder: false },
      hasVariables: true,
      name,
    };
  },
};
