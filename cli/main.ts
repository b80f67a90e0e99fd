import { CommanderError } from 'commander';
import { messageOf, systemCode, UrlwireError } from '../lambdas/shared/base/errors.ts';
import { VERSION } from '../lambdas/shared/base/version.ts';
import { addApplyCommand } from './commands/apply.ts';
import { addBuildCommands } from './commands/build.ts';
import { Command } from './commands/command.ts';
import { addConvertCommands } from './commands/convert.ts';
import { addDoctorCommand } from './commands/doctor.ts';
import { addExplainCommand } from './commands/explain.ts';
import { addFollowCommands } from './commands/follow.ts';
import { addInspectCommand } from './commands/inspect.ts';
import { addLinkCommands } from './commands/link.ts';
import { addListenCommand } from './commands/listen.ts';
import { addSendCommand } from './commands/send.ts';
import { addServeCommand } from './commands/serve.ts';
import { type Io, UsageError, warn } from './terminal/io.ts';

const ENVIRONMENT = `
Environment:
  URLWIRE_URL           the service's base URL
  URLWIRE_KEY           its secret, for seals and short links
  URLWIRE_PREVIOUS_KEY  the secret before the last rotation`;

function createProgram(io: Io): Command {
  const program = new Command('urlwire')
    .description('HTTP messages written in a URL.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ writeOut: (text) => io.stdout.write(text), writeErr: (text) => io.stderr.write(text) })
    .addHelpText('after', ENVIRONMENT)
    .addExamples(
      'serve',
      "echo --status 429 -H 'Retry-After: 7' -d 'Slow down'",
      'echo -d @page.html',
      "req https://api.github.com/user -H 'Authorization: Bearer ...' --seal --expires 7d",
      'req "$TARGET" -X POST --forward --from github:@secret.txt --retry 24h --name pushes',
      'link calls pushes',
    );
  addServeCommand(program, io);
  addBuildCommands(program, io);
  addConvertCommands(program, io);
  addExplainCommand(program, io);
  addSendCommand(program, io);
  addLinkCommands(program, io);
  addInspectCommand(program, io);
  addListenCommand(program, io);
  addApplyCommand(program, io);
  addFollowCommands(program, io);
  addDoctorCommand(program, io);
  return program;
}

/** For `replay`, Commander would suggest `apply`. */
function refuseWithoutLink(program: Command, word: string | undefined): void {
  const childOf = (parent: Pick<Command, 'commands'> | undefined, name = word) =>
    parent?.commands.find((one) => one.name() === name);
  if (!childOf(program) && childOf(childOf(program, 'link'))) throw new UsageError(`Write it as: urlwire link ${word}`);
}

/** `fetch` says only that it failed, and keeps the reason in its cause. */
function describe(error: unknown): string {
  if (!(error instanceof TypeError && error.cause)) return messageOf(error);
  const reason = systemCode(error.cause) ?? messageOf(error.cause);
  return `Cannot reach the service (${reason}). Start it with "urlwire serve", or name it with --base or --stack.`;
}

/** Resolves to the exit status: 0, 1 for a failure, 2 for wrong usage. */
export async function main(args: readonly string[], io: Io): Promise<number> {
  try {
    const program = createProgram(io);
    refuseWithoutLink(program, args[0]);
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    warn(io, describe(error));
    return error instanceof UsageError || (error instanceof UrlwireError && error.status === 400) ? 2 : 1;
  }
}
