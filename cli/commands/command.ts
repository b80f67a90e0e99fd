// Commander's `Command`, and the flags and arguments that several commands share.
import { Command as BaseCommand, InvalidArgumentError, Option } from 'commander';
import { CONTENT_FLAGS, type Flag } from '../building/commands.ts';
import { readCurlFlags } from '../building/content.ts';
import { FlagReader, type GivenFlag } from '../building/flag-reader.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { type Io, readInput, warn } from '../terminal/io.ts';

export class Command extends BaseCommand {
  /** The flags of `addFlags` that were given, as a list, since their order can matter. */
  readonly given: GivenFlag[] = [];

  override createCommand(name?: string): Command {
    return new Command(name);
  }

  addFlags(flags: readonly Flag[]): this {
    for (const { name, letter, takes, repeats, choices, required = false, help, group } of flags) {
      const usage = `${letter ? `-${letter}, ` : ''}--${name}${takes ? ` <${takes}>` : ''}`;
      const option = new Option(usage, repeats ? `${help}; repeatable` : help).makeOptionMandatory(required);
      if (group) option.helpGroup(group);
      this.addOption(choices ? option.choices(choices) : option);
      this.on(`option:${name}`, (value?: string) => this.given.push({ name, value }));
    }
    return this;
  }

  addDeploymentFlags(): this {
    const stack = new Option('--stack <name>', 'take the URL and secret from a deployed stack');
    return this.option('--base <url>', 'the service (default: URLWIRE_URL, else the local server)')
      .addOption(stack.conflicts(['base', 'dataDir']))
      .addOption(dataDirOption());
  }

  addExamples(...commands: string[]): this {
    return this.addHelpText('after', `\nExamples:\n${commands.map((command) => `  urlwire ${command}`).join('\n')}`);
  }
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

export const waitOption = () =>
  new Option('--wait <seconds>', "how long a feed's hub, or its first poll, may take")
    .argParser(parseNumber)
    .default(120);

export const LINK_ARGUMENT = ['<link>', 'an id, a short URL or a name'] as const;
export const JSON_FLAG = ['--json', 'print JSON, for scripts'] as const;

export interface ListingFlags extends DeploymentFlags {
  readonly json?: boolean;
}

export const dataDirOption = () =>
  new Option('--data-dir <folder>', "the local server's secret and short links (default: ~/.urlwire)");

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
