import { Option } from 'commander';
import { readFlags } from '../../lib/curl/flags.ts';
import { buildDefinition } from '../building/build.ts';
import { BUILD_COMMANDS, type BuildKind } from '../building/commands.ts';
import { FlagReader } from '../building/flag-reader.ts';
import { needsLink } from '../building/options.ts';
import { findDeployment } from '../deployment/find.ts';
import { type Io, readInput, UsageError } from '../terminal/io.ts';
import type { Command } from './command.ts';
import { printUrl, type WrapFlags, withWrapFlags, wrappingOf } from './print-url.ts';

const HELP: Record<BuildKind, readonly [description: string, ...examples: string[]]> = {
  echo: [
    'print a URL that answers with a response',
    `echo --json '{"ok":true}'`,
    'echo -d @page.html',
    'echo -s 200,503 --delay 2s',
    "echo -s 404 --template --case 'wire.route=GET /users/:id&body=User {{params.id}}'",
  ],
  req: [
    'print a URL that makes a request',
    'req https://api.github.com/zen',
    'req --curl @copied.txt --seal',
    `req "$CHAT_URL" --json '{"text":"{{json.ref}}"}' --template --from github:@secret.txt --seal`,
    'req "$TARGET" -X POST --forward --from stripe:@secret.txt --retry 24h --name payments',
  ],
  gadget: ['print a URL that wraps a page as a gadget', 'gadget https://example.com/'],
  ping: ['print a URL that pings a WebSub hub', 'ping https://example.com/feed'],
  sub: [
    'print a URL that subscribes at a WebSub hub',
    'sub https://example.com/feed --callback https://example.org/hook',
  ],
};

/** Commander would only say that there are too many arguments. */
function checkArguments(kind: BuildKind, [word]: readonly string[]): void {
  if (kind === 'echo' && word !== undefined) {
    throw new UsageError('echo takes no argument. Give the body with -d, as in: echo -d Hello');
  }
  if (kind === 'req' && word === 'curl') {
    throw new UsageError('Leave out the word curl, or give the whole command in quotes after --curl.');
  }
}

/** Flags that often come with a pasted curl command. Each is ignored, or refused with a reason. */
const OTHER_CURL_FLAGS = [
  ...['-s, --silent', '-S, --show-error', '-v, --verbose', '-i, --include', '-f, --fail'],
  ...['-k, --insecure', '-F, --form <field>', '-T, --upload-file <file>'],
];

function addOtherCurlFlags(command: Command): void {
  for (const option of OTHER_CURL_FLAGS.map((usage) => new Option(usage).hideHelp())) {
    command.addOption(option).on(`option:${option.name()}`, () => readFlags([`--${option.name()}`], []));
  }
  command.on('option:insecure', () => {
    throw new UsageError("curl's --insecure (-k) cannot be honoured, as certificates are always checked. Remove it.");
  });
}

function addBuildCommand(program: Command, io: Io, kind: BuildKind): void {
  const { definition, argument, flags: table } = BUILD_COMMANDS[kind];
  const [description, ...shown] = HELP[kind];
  const command = program.command(kind).description(description);
  if (argument) command.argument(argument.usage, argument.help);
  command.allowExcessArguments(kind === 'echo' || kind === 'req');
  if (kind === 'req') addOtherCurlFlags(command);
  withWrapFlags(command.addFlags(table))
    .addExamples(...shown)
    .action(async () => {
      const { args, given: flags } = command;
      checkArguments(kind, args);
      const asked = command.opts<WrapFlags>();
      const wrap = needsLink(definition, flags) && !asked.seal && !asked.pack ? { ...asked, short: true } : asked;
      const given = new FlagReader(flags, (path) => readInput(io, path));
      const url = await buildDefinition(kind, args, given, wrappingOf(wrap));
      await printUrl(io, url, await findDeployment(io, wrap), wrap, given.warnings);
    });
}

export function addBuildCommands(program: Command, io: Io): void {
  for (const kind of Object.keys(BUILD_COMMANDS) as BuildKind[]) addBuildCommand(program, io, kind);
}
