// Flags and flag parsers that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { CONTENT_FLAGS, type Flag } from '../building/commands.ts';
import { readCurlFlags } from '../building/content.ts';
import { FlagReader, type GivenFlag } from '../building/flag-reader.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { type Io, readInput, warn } from '../terminal/io.ts';

/** Returns a list that fills with the flags as they are parsed, since their order can matter. */
export function addFlags(command: Command, flags: readonly Flag[]): GivenFlag[] {
  const given: GivenFlag[] = [];
  for (const { name, letter, takes, repeats, choices, required = false, help, group } of flags) {
    const usage = `${letter ? `-${letter}, ` : ''}--${name}${takes ? ` <${takes}>` : ''}`;
    const option = new Option(usage, repeats ? `${help}; repeatable` : help).makeOptionMandatory(required);
    if (group) option.helpGroup(group);
    command.addOption(choices ? option.choices(choices) : option);
    command.on(`option:${name}`, (value?: string) => given.push({ name, value }));
  }
  return given;
}

export function parseNumber(text: string): number {
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

const SECONDS_IN: Record<string, number> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

function parseLifetime(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smhdw]?)$/.exec(text) ?? [];
  const seconds = Number(amount) * (SECONDS_IN[unit] ?? 1);
  if (seconds > 0) return seconds;
  throw new InvalidArgumentError('Give a time such as 90s, 15m, 12h, 7d or 4w.');
}

export const expiresOption = () =>
  new Option('--expires <time>', 'end it after 90s, 15m, 12h, 7d, 4w...').argParser(parseLifetime);

export const nameOption = () => new Option('--name <name>', 'a name for the short link, to use in place of its id');

export const replaceOption = () => new Option('--replace', 'with --name: if a link has that name, update that link');

export const LINK_ARGUMENT = ['<link>', 'an id, a short URL or a name'] as const;
export const JSON_FLAG = ['--json', 'print JSON, for scripts'] as const;

export interface ListingFlags extends DeploymentFlags {
  readonly json?: boolean;
}

export const dataDirOption = () =>
  new Option('--data-dir <folder>', "the local server's secret and short links (default: ~/.urlwire)");

export function withDeploymentFlags(command: Command): Command {
  return command
    .option('--base <url>', 'the service (default: URLWIRE_URL, else the local server)')
    .addOption(
      new Option('--stack <name>', 'take the URL and secret from a deployed stack').conflicts(['base', 'dataDir']),
    )
    .addOption(dataDirOption());
}

export const REFERENCE_ARGUMENT = [
  '<url>',
  "a URL, its path and query, or a link's id or name; or @file or @-",
] as const;

/** The sample event of `explain` and `send`. */
export const EVENT_FLAGS: readonly Flag[] = [
  { name: 'request', letter: 'X', takes: 'method', help: "the event's method (default: GET, or POST with a body)" },
  ...CONTENT_FLAGS,
];

export async function readEvent(io: Io, flags: readonly GivenFlag[]) {
  const given = new FlagReader(flags, (path) => readInput(io, path));
  const { method, headers, body, hasBody } = await readCurlFlags(given);
  for (const warning of given.warnings) warn(io, warning);
  return { method: method?.toUpperCase() ?? (hasBody ? 'POST' : 'GET'), headers, body };
}

export const examples = (...commands: string[]): string =>
  `\nExamples:\n${commands.map((command) => `  urlwire ${command}`).join('\n')}`;
