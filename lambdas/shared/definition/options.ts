// Every option, declared once. The reader, the writer, the command's flags, the definitions file, `explain` and the
// builder's fields follow from this table.

export type DefinitionKind = 'echo' | 'gadget' | 'req' | 'pshbPing' | 'pshbSub';

export interface Option {
  /** In a URL. */
  readonly name: string;
  /** In the library. */
  readonly field: keyof Options;
  /** In the command, without its dashes, and in the definitions file. */
  readonly flag: string;
  /** In the builder. */
  readonly label: string;
  /** A `delay` or a `duration` is read as seconds. A `secret` is text that is never shown. */
  readonly kind: 'switch' | 'choice' | 'text' | 'secret' | 'delay' | 'duration';
  /** The name of its value in `--help`. A `link` is an id, for which the command also takes a name. */
  readonly valueName?: string;
  readonly repeats?: true;
  readonly choices?: readonly string[];
  /** For a switch that is turned on by a word, and not by 1. */
  readonly word?: string;
  /** For a duration. Without `step`, it is in whole seconds. */
  readonly range?: { readonly max: string; readonly step?: string };
  readonly on: readonly DefinitionKind[];
  /** `trust` is a seal or a short link, and `plain` is neither. */
  readonly needs?: 'plain' | 'trust' | 'link';
  /** The one choice to which `needs` applies. */
  readonly needsFor?: string;
  /** The option that it works only with. */
  readonly with?: keyof Options;
  /** The options that it cannot be combined with. */
  readonly without?: readonly (keyof Options)[];
  readonly help: string;
}

/** The options as they are read, with every default filled in. Times are in seconds. */
export interface Options {
  readonly redirect: 'manual' | undefined;
  readonly forward: boolean;
  readonly append: boolean;
  readonly from: readonly string[];
  readonly fromTopic: readonly string[];
  readonly if: readonly string[];
  readonly hmac: string | undefined;
  readonly sign: string | undefined;
  readonly answer: string | undefined;
  readonly reply: 'status' | 'target' | undefined;
  readonly retry: number | undefined;
  readonly inOrder: boolean;
  readonly each: string | undefined;
  readonly once: string | undefined;
  readonly within: number | undefined;
  readonly every: number | undefined;
  readonly also: readonly string[];
  readonly thenLink: string | undefined;
  readonly onFailure: string | undefined;
  readonly keep: number | undefined;
  readonly dry: boolean;
  readonly delay: number;
  readonly debug: boolean;
  /** True for Liquid too. */
  readonly template: boolean;
  readonly liquid: boolean;
}

/** The options that a request and the WebSub calls share. */
export type RelayOptions = Omit<Options, 'redirect' | 'forward' | 'append' | 'sign' | 'template' | 'liquid'>;

const OUTGOING: readonly DefinitionKind[] = ['req', 'pshbPing', 'pshbSub'];
const ALL: readonly DefinitionKind[] = ['echo', 'gadget', ...OUTGOING];

/** A row leaves out what follows from its field: the name `wire.<field>`, the flag `<field>`, and `on: OUTGOING`. */
type OptionRow = Omit<Option, 'field' | 'name' | 'flag' | 'on'> & Partial<Pick<Option, 'name' | 'flag' | 'on'>>;

/** In the order in which a URL is written. */
const ROWS: Record<keyof Options, OptionRow> = {
  redirect: {
    label: 'Redirects',
    kind: 'choice',
    valueName: 'mode',
    choices: ['manual'],
    on: ['req'],
    needs: 'plain',
    help: 'relay a redirect instead of following it',
  },
  forward: {
    label: "Pass on the caller's request",
    kind: 'switch',
    on: ['req'],
    help: "pass on the caller's method, headers and body where none is given",
  },
  append: {
    label: "Add the caller's path and query",
    kind: 'switch',
    on: ['req'],
    needs: 'trust',
    help: "add the caller's path and query to the target's",
  },
  from: {
    label: 'Sender',
    kind: 'secret',
    valueName: 'sender:secret',
    repeats: true,
    needs: 'trust',
    without: ['hmac', 'debug'],
    help: "check the sender's signature, answer its handshakes, and reply as it expects",
  },
  fromTopic: {
    name: 'wire.topic',
    flag: 'topic',
    label: 'Feeds to confirm',
    kind: 'text',
    valueName: 'url',
    repeats: true,
    needs: 'trust',
    with: 'from',
    help: 'for the websub sender: a feed whose subscription is confirmed',
  },
  if: {
    label: 'Send only if',
    kind: 'text',
    valueName: 'filter',
    repeats: true,
    help: 'send only if this holds: a path, then =, !=, ~=, !~=, >= or <=, then a value',
  },
  hmac: {
    label: 'Require X-Hub-Signature',
    kind: 'secret',
    valueName: 'secret',
    needs: 'trust',
    help: "require X-Hub-Signature-256 or X-Hub-Signature, and relay the target's answer",
  },
  sign: {
    label: 'Sign the request as',
    kind: 'secret',
    valueName: 'sender:secret',
    on: ['req'],
    needs: 'trust',
    help: 'sign each request as this sender would, such as standard:whsec_...',
  },
  answer: {
    label: 'Reply to the sender',
    kind: 'text',
    valueName: 'query',
    needs: 'trust',
    without: ['reply', 'debug'],
    help: "reply with this echo's query, such as status=200&body=Thanks",
  },
  reply: {
    label: 'Relay to the caller',
    kind: 'choice',
    valueName: 'what',
    choices: ['status', 'target'],
    needs: 'trust',
    needsFor: 'target',
    help: "relay the target's status alone, or its whole answer even to a known sender",
  },
  retry: {
    label: 'Retry for',
    kind: 'duration',
    valueName: 'time',
    range: { max: '3d' },
    needs: 'link',
    without: ['reply', 'debug'],
    help: 'store each event, answer at once, and keep trying to deliver it for this long',
  },
  inOrder: {
    name: 'wire.order',
    flag: 'in-order',
    label: 'Send in order',
    kind: 'switch',
    needs: 'link',
    with: 'retry',
    help: 'send one call at a time, in the order of arrival',
  },
  each: {
    label: 'One message for each of',
    kind: 'text',
    valueName: 'path',
    needs: 'link',
    with: 'retry',
    help: 'make a call of each element of this list, which paths reach as item',
  },
  once: {
    label: 'Send once for each',
    kind: 'text',
    valueName: 'path',
    needs: 'link',
    with: 'retry',
    help: 'send only one event for each value at this path',
  },
  within: {
    label: 'Remember each value for',
    kind: 'duration',
    valueName: 'time',
    range: { max: '30d' },
    needs: 'link',
    with: 'once',
    help: 'how long --once remembers a value, in place of a year',
  },
  every: {
    label: 'Run every',
    kind: 'duration',
    valueName: 'time',
    range: { max: '30d', step: '1h' },
    needs: 'link',
    with: 'retry',
    without: ['from', 'hmac', 'each'],
    help: 'have the service call the link itself, once in each such period',
  },
  also: {
    label: 'Also hand each event to',
    kind: 'text',
    valueName: 'link',
    repeats: true,
    needs: 'link',
    with: 'retry',
    help: 'hand every accepted event to this link too',
  },
  thenLink: {
    name: 'wire.then',
    flag: 'then',
    label: "Hand the target's answer to",
    kind: 'text',
    valueName: 'link',
    needs: 'link',
    with: 'retry',
    help: "hand the target's 2xx answer to this link",
  },
  onFailure: {
    name: 'wire.failure',
    flag: 'on-failure',
    label: 'Report failures to',
    kind: 'text',
    valueName: 'link',
    needs: 'link',
    with: 'retry',
    help: 'hand this link a notice of each call that fails for good',
  },
  keep: {
    label: 'Keep calls for',
    kind: 'duration',
    valueName: 'time',
    range: { max: '30d' },
    on: ALL,
    needs: 'link',
    help: 'record each call, and keep the record for this long',
  },
  dry: {
    label: 'Show the request, and send nothing',
    kind: 'switch',
    needs: 'plain',
    help: 'show the request and send nothing',
  },
  delay: {
    name: 'delay',
    label: 'Delay',
    kind: 'delay',
    valueName: 'time',
    on: ['echo', ...OUTGOING],
    help: 'wait first: 2, 1.5s or 250ms',
  },
  debug: {
    name: 'debugMode',
    label: 'Describe the response as text',
    kind: 'switch',
    on: ALL,
    help: 'answer with a description of the response',
  },
  template: {
    label: 'Fill placeholders from the incoming call',
    kind: 'switch',
    on: ['echo', 'req'],
    help: 'fill {{json.path}} placeholders from the incoming call',
  },
  liquid: {
    name: 'wire.template',
    label: 'Use Liquid',
    kind: 'switch',
    word: 'liquid',
    on: ['echo', 'req'],
    needs: 'trust',
    help: 'fill a Liquid template, with loops, conditions and filters',
  },
};

export const OPTIONS: readonly Option[] = (Object.keys(ROWS) as (keyof Options)[]).map((field) => ({
  field,
  name: `wire.${field}`,
  flag: field,
  on: OUTGOING,
  ...ROWS[field],
}));

export const optionsOf = (kind: DefinitionKind): Option[] => OPTIONS.filter(({ on }) => on.includes(kind));

/** Whether an option's value, as given or as read, differs from its default. */
export const isSet = (value: unknown): boolean =>
  Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false && value !== 0;

/** The kind of URL that an option needs when it has this value. */
export const needOf = (option: Option, value: unknown): Option['needs'] =>
  isSet(value) && (option.needsFor ?? value) === value ? option.needs : undefined;
