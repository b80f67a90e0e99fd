import { loadAndCheck } from '../../lambdas/shared/messages/check.ts';
import { splitUrl } from '../../lambdas/shared/query/address.ts';
import { openUrl, secretSourceOf } from '../../lambdas/shared/wrap/open-url.ts';
import { findDeployment } from '../deployment/find.ts';
import { type Io, readTextFile } from '../terminal/io.ts';
import { type Command, expiresOption } from './command.ts';
import { printUrl, type WrapFlags, wrappingOf } from './print-url.ts';

export const URL_ARGUMENT = ['<url>', 'a URL, or only its path and query; or @file or @-'] as const;

export const readUrlArgument = async (io: Io, argument: string): Promise<string> =>
  (argument.startsWith('@') ? await readTextFile(io, argument.slice(1)) : argument).trim();

/** A sealed URL gets none: they were shown when it was sealed, and perhaps only the service can open it. */
export async function warningsOn(url: string, flags: WrapFlags): Promise<readonly string[]> {
  const source = await openUrl(splitUrl(url), secretSourceOf({}), wrappingOf(flags)).catch(() => undefined);
  if (!source) return [];
  await loadAndCheck(source);
  return source.warnings;
}

/** Prints a URL wrapped anew, and moved to the service that the flags name, if they name one. */
export async function convert(io: Io, argument: string, flags: WrapFlags): Promise<void> {
  const url = await readUrlArgument(io, argument);
  const { base } = splitUrl(url);
  // A short link is made by a call that carries the token, which must not go to whatever host a pasted URL names.
  const deployment = await findDeployment(io, flags, flags.short ? undefined : base);
  await printUrl(io, url.slice(base.length), deployment, flags, await warningsOn(url, flags));
}

export function addConvertCommands(program: Command, io: Io): void {
  program
    .command('seal')
    .description('print a URL sealed')
    .argument(...URL_ARGUMENT)
    .addOption(expiresOption())
    .addDeploymentFlags()
    .addExamples("seal '/req?method=GET&url=https://example.com/' --stack Urlwire --expires 7d")
    .action((url: string, flags: WrapFlags) => convert(io, url, { ...flags, seal: true }));

  program
    .command('pack')
    .description('print a URL packed')
    .argument(...URL_ARGUMENT)
    .addDeploymentFlags()
    .addExamples('pack @long-url.txt')
    .action((url: string, flags: WrapFlags) => convert(io, url, { ...flags, pack: true }));
}
