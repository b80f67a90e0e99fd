// What each building command takes. The flags of options come from their table.
import { type DefinitionKind, type Option, optionsOf } from '../../lambdas/shared/definition/options.ts';
import { DEFAULT_HUB } from '../../lambdas/shared/definition/pshb.ts';

export type BuildKind = 'echo' | 'req' | 'gadget' | 'ping' | 'sub';

export interface Flag {
  /** The long name, without its dashes. */
  readonly name: string;
  readonly letter?: string;
  /** What help calls its value. A switch has none. */
  readonly takes?: string | undefined;
  readonly repeats?: boolean | undefined;
  readonly choices?: readonly string[] | undefined;
  readonly required?: boolean;
  readonly help: string;
  /** The heading under which help lists it. */
  readonly group?: string | undefined;
  /** In the definitions file, each of its values is a map with these keys. */
  readonly keys?: readonly Flag[];
}

export interface BuildCommand {
  readonly definition: DefinitionKind;
  readonly argument?: { readonly usage: string; readonly repeats?: boolean; readonly help: string };
  readonly flags: readonly Flag[];
}

export const CONTENT_FLAGS: readonly Flag[] = [
  {
    name: 'header',
    letter: 'H',
    takes: 'line',
    repeats: true,
    help: '"Name: value", or @file with one on each line',
  },
  {
    name: 'data',
    letter: 'd',
    takes: 'body',
    repeats: true,
    help: 'the body: text, @file or @-; several are joined with &',
  },
  { name: 'json', takes: 'body', help: 'the same, with Content-Type: application/json' },
];

export const ANSWER_FLAGS: readonly Flag[] = [
  { name: 'status', letter: 's', takes: 'code', help: '200 to 599; from 200,503 each call picks one' },
  ...CONTENT_FLAGS,
];

const CASE_FLAG: Flag = {
  name: 'case',
  takes: 'query',
  repeats: true,
  help: "another answer, as an echo's query with wire.route, wire.if or wire.times; the first that matches is given",
};

/** The flags of curl that only a request takes. */
export const CURL_FLAGS: readonly Flag[] = [
  { name: 'data-raw', takes: 'body', repeats: true, help: 'as --data, but an @ is text' },
  { name: 'data-binary', takes: 'body', repeats: true, help: 'the same as --data' },
  { name: 'data-urlencode', takes: 'field', repeats: true, help: 'a form field to encode: name=text or name@file' },
  { name: 'user', letter: 'u', takes: 'user:password', help: 'for Basic authorization' },
  { name: 'cookie', letter: 'b', takes: 'name=value', repeats: true, help: 'a cookie to send' },
  { name: 'user-agent', letter: 'A', takes: 'name', help: 'the User-Agent header' },
  { name: 'referer', letter: 'e', takes: 'url', help: 'the Referer header' },
  { name: 'url', takes: 'url', help: 'the target, in place of the argument' },
  { name: 'get', letter: 'G', help: "put the data in the target's query" },
  { name: 'head', letter: 'I', help: 'the same as -X HEAD' },
  { name: 'location', letter: 'L', help: 'follow redirects, which is done anyway' },
  { name: 'compressed', help: 'leave out Accept-Encoding, so that the answer is readable' },
];

const REQ_FLAGS: readonly Flag[] = [
  { name: 'request', letter: 'X', takes: 'method', help: 'the method (default: GET, or POST with a body)' },
  ...CONTENT_FLAGS,
  { name: 'curl', takes: 'command', help: 'a whole curl command, which is read and never run: text, @file or @-' },
  ...CURL_FLAGS.map((flag) => ({ ...flag, group: "More of curl's flags:" })),
];

const HUB_FLAGS: readonly Flag[] = [
  { name: 'hub', takes: 'url', help: `the hub (default: ${DEFAULT_HUB})` },
  { name: 'extra', takes: 'hub.name=value', repeats: true, help: 'another form field' },
];

const SUB_FLAGS: readonly Flag[] = [
  { name: 'callback', takes: 'url', required: true, help: 'where the hub delivers' },
  { name: 'unsubscribe', help: 'end the subscription' },
  { name: 'lease-seconds', takes: 'n', help: 'how long it should last' },
  { name: 'hub-secret', takes: 'secret', help: 'what the hub signs deliveries with; text, @file or @-' },
  { name: 'verify', takes: 'mode', repeats: true, help: 'sync or async, for 0.3 hubs' },
  { name: 'verify-token', takes: 'token', help: 'for 0.3 hubs' },
  ...HUB_FLAGS,
];

const GROUPS = { plain: undefined, trust: 'With --seal or --short:', link: 'These make it a short link:' };

function flagOf({ flag, kind, valueName, repeats, choices, help, needs, needsFor }: Option): Flag {
  const group = needs && !needsFor ? GROUPS[needs] : undefined;
  const fullHelp = kind === 'secret' ? `${help}; the secret may be @file` : help;
  return { name: flag, takes: valueName, repeats, choices, help: fullHelp, group };
}

const withOptions = (command: BuildCommand): BuildCommand => ({
  ...command,
  flags: [...command.flags, ...optionsOf(command.definition).map(flagOf)],
});

export const BUILD_COMMANDS: Readonly<Record<BuildKind, BuildCommand>> = {
  echo: withOptions({ definition: 'echo', flags: [...ANSWER_FLAGS, CASE_FLAG] }),
  req: withOptions({ definition: 'req', argument: { usage: '[url]', help: 'the target' }, flags: REQ_FLAGS }),
  gadget: withOptions({ definition: 'gadget', argument: { usage: '<url>', help: 'the page' }, flags: [] }),
  ping: withOptions({
    definition: 'pshbPing',
    argument: { usage: '<topic...>', repeats: true, help: 'the feeds' },
    flags: HUB_FLAGS,
  }),
  sub: withOptions({ definition: 'pshbSub', argument: { usage: '<topic>', help: 'the feed' }, flags: SUB_FLAGS }),
};
