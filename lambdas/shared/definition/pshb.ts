import { bytesOf } from '../base/bytes.ts';
import { quote, UrlwireError } from '../base/errors.ts';
import { limits } from '../base/limits.ts';
import { decode, decodeKeepingPlus, encode } from '../base/percent.ts';
import { encodeFields, type Field, repeatedField } from '../query/fields.ts';
import { checkChoice, missing, Parameters } from '../query/parameters.ts';
import { type Source, warnOfIgnored } from '../query/source.ts';
import { checkHttpUrl, decodeIfStillEncoded, decodeUrl, isWrittenRaw } from '../query/urls.ts';
import type { OutgoingOptions } from './option-inputs.ts';
import type { RelayOptions } from './options.ts';
import { checkOutgoing } from './outgoing.ts';
import { optionReader } from './read-options.ts';
import { optionFields } from './write-options.ts';

type HubField = readonly [name: string, value: string];

interface HubDefinition extends OutgoingOptions {
  /** The hub's URL. A subscription also takes `auto`, for the hub that its topic names. */
  readonly hub: string;
  /** More form fields, each named `hub.<something>`. */
  readonly extra?: readonly HubField[] | undefined;
}

export interface PshbPingDefinition extends HubDefinition {
  /** The feed or feeds that changed. */
  readonly topic: string | readonly string[];
}

type Verify = 'sync' | 'async';

export interface PshbSubDefinition extends HubDefinition {
  readonly mode: 'subscribe' | 'unsubscribe';
  readonly topic: string;
  readonly callback: string;
  /** Only PubSubHubbub 0.3 hubs need it. */
  readonly verify?: Verify | readonly Verify[] | undefined;
  readonly leaseSeconds?: number | undefined;
  /** What the hub signs its deliveries with; under 200 bytes. */
  readonly secret?: string | undefined;
  readonly verifyToken?: string | undefined;
}

export interface HubCall extends RelayOptions {
  readonly hub: string;
  readonly extra: readonly HubField[];
}

export interface PshbPing extends HubCall {
  readonly topic: readonly string[];
}

export interface PshbSub extends HubCall, Omit<PshbSubDefinition, keyof HubDefinition> {
  readonly verify: readonly Verify[];
}

/** As the hub of a subscription: the one that the topic names. */
export const AUTO_HUB = 'auto';

export const DEFAULT_HUB = 'https://pubsubhubbub.appspot.com/';
export const parseVerify = (text: string): Verify => checkChoice('verify', text, ['sync', 'async']);

/** A ping and a subscription have the same options. */
const OPTION_READER = optionReader('pshbPing');

const EXAMPLE_FEED = 'https://example.com/feed';

const isHubField = (name: string): boolean => /^hub\./i.test(name);

function readHubCall(source: Source, parameters: Parameters, hub: string): HubCall {
  const ignored = parameters.others.filter(({ name }) => !isHubField(name));
  warnOfIgnored(source, ignored);
  const options = OPTION_READER.read(parameters, source.wrapping);
  checkOutgoing(options);
  const isAuto = source.route === '/pshbsub' && hub.toLowerCase() === AUTO_HUB;
  return {
    hub: isAuto ? AUTO_HUB : checkHttpUrl('hub', hub),
    extra: parameters.others
      .filter(({ name }) => isHubField(name))
      .map(({ name, raw }) => [name, isWrittenRaw(raw) ? decodeKeepingPlus(raw) : decode(raw)]),
    ...options,
  };
}

/** The path arrives decoded, and some proxies fold its `//`. */
function feedInPath(below: string): string {
  if (below === '') {
    throw new UrlwireError('missing-parameter', `The feed is missing. Add it, as in /pshbpinggae/${EXAMPLE_FEED}`);
  }
  const feed = decodeIfStillEncoded(below).replace(/^(https?:)\/(?!\/)/i, '$1//');
  return checkHttpUrl('The feed', feed).replace(/[^\x21-\x7e]+/g, encode);
}

export function readPshbPing(source: Source): PshbPing {
  if (source.route === '/pshbpinggae') {
    const parameters = new Parameters(source.parameters, ['hub', ...OPTION_READER.names]);
    const call = readHubCall(source, parameters, parameters.one('hub', decodeUrl) ?? DEFAULT_HUB);
    return { ...call, topic: [feedInPath(source.below)] };
  }
  const parameters = new Parameters(source.parameters, ['hub', 'topic', ...OPTION_READER.names]);
  const call = readHubCall(source, parameters, parameters.required('hub', DEFAULT_HUB, decodeUrl));
  const topic = parameters.all('topic', decodeUrl).map((url) => checkHttpUrl('topic', url));
  return topic.length > 0 ? { ...call, topic } : missing('topic', EXAMPLE_FEED);
}

function readLease(parameters: Parameters): number | undefined {
  const text = parameters.one('lease_seconds');
  if (text === undefined) return undefined;
  if (/^\d{1,15}$/.test(text) && Number(text) > 0) return Number(text);
  throw new UrlwireError('bad-parameter', `lease_seconds is ${quote(text)}. Use a whole number above 0.`);
}

function readHubSecret(parameters: Parameters): string | undefined {
  const secret = parameters.one('secret');
  if (secret === undefined || bytesOf(secret).length <= limits.hubSecret) return secret;
  throw new UrlwireError('bad-parameter', `secret is too long. WebSub allows ${limits.hubSecret} bytes.`);
}

const SUB_NAMES = ['hub', 'topic', 'callback', 'mode', 'verify', 'lease_seconds', 'secret', 'verify_token'];

export function readPshbSub(source: Source): PshbSub {
  const parameters = new Parameters(source.parameters, [...SUB_NAMES, ...OPTION_READER.names]);
  const url = (name: string, example: string) => checkHttpUrl(name, parameters.required(name, example, decodeUrl));
  return {
    ...readHubCall(source, parameters, parameters.required('hub', DEFAULT_HUB, decodeUrl)),
    topic: url('topic', EXAMPLE_FEED),
    callback: url('callback', 'https://example.com/callback'),
    mode: checkChoice('mode', parameters.required('mode', 'subscribe'), ['subscribe', 'unsubscribe']),
    verify: parameters.all('verify').map(parseVerify),
    leaseSeconds: readLease(parameters),
    secret: readHubSecret(parameters),
    verifyToken: parameters.one('verify_token'),
  };
}

/** In the order of the form that the hub gets, where each name has `hub.` before it. */
export function subscriptionFields(sub: PshbSubDefinition): Field[] {
  return [
    ['mode', sub.mode],
    ['topic', sub.topic],
    ['callback', sub.callback],
    ...repeatedField('verify', sub.verify),
    ['lease_seconds', sub.leaseSeconds?.toString()],
    ['secret', sub.secret],
    ['verify_token', sub.verifyToken],
  ];
}

function writeHubCall(call: HubDefinition, fields: readonly Field[]): string {
  const { hub, extra = [] } = call;
  const stray = extra.find(([name]) => !isHubField(name));
  if (stray) throw new UrlwireError('bad-parameter', `The extra field ${quote(stray[0])} must start with hub.`);
  return encodeFields([['hub', hub], ...fields, ...extra, ...optionFields('pshbPing', call)]);
}

export const writePshbPing = (ping: PshbPingDefinition): string =>
  writeHubCall(ping, repeatedField('topic', ping.topic));

export function writePshbSub(sub: PshbSubDefinition): string {
  // The service reads an empty value as none, and the subscription would go unsigned.
  if (sub.secret === '') throw new UrlwireError('bad-parameter', 'secret is empty. Give it a value, or leave it out.');
  return writeHubCall(sub, subscriptionFields(sub));
}
