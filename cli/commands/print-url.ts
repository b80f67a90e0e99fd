// The last step of each command that makes a URL: wrap it as asked, and print it.
import { Option } from 'commander';
import { formatSize, limits } from '../../lambdas/shared/base/limits.ts';
import type { Wrapping } from '../../lambdas/shared/query/source.ts';
import { pack, seal } from '../../lib/convert.ts';
import type { Deployment, DeploymentFlags } from '../deployment/find.ts';
import { addLink, changeLink } from '../links/save.ts';
import { findByName } from '../links/service.ts';
import { type Io, UsageError, warn } from '../terminal/io.ts';
import { type Command, expiresOption, nameOption, replaceOption } from './command.ts';

export interface WrapFlags extends DeploymentFlags {
  readonly pack?: boolean;
  readonly seal?: boolean;
  readonly short?: boolean;
  readonly expires?: number;
  readonly name?: string;
  readonly replace?: boolean;
  readonly update?: string;
}

export function withWrapFlags(command: Command): Command {
  return (
    command
      .optionsGroup('The kind of URL:')
      .option('--pack', 'compress it (done anyway when it would not fit)')
      .option('--seal', 'encrypt it, so that its holder can neither read nor change it')
      .addOption(nameOption().conflicts(['pack', 'seal']).implies({ short: true }))
      .addOption(replaceOption().conflicts('update'))
      .addOption(
        new Option('--update <link>', "replace this link's definition, and keep its URL")
          .conflicts(['pack', 'seal'])
          .implies({ short: true }),
      )
      // After the flags that imply it, so that a conflict names the one that was typed.
      .addOption(new Option('--short', 'store it as a short link').conflicts(['pack', 'seal']))
      .addOption(expiresOption())
      .optionsGroup('Which service:')
      .addDeploymentFlags()
  );
}

export const wrappingOf = (flags: WrapFlags): Wrapping => (flags.short ? 'short' : flags.seal ? 'sealed' : 'plain');

async function wrap(io: Io, path: string, deployment: Deployment, flags: WrapFlags): Promise<string> {
  const { base, publicBase } = deployment;
  const url = publicBase + path;
  const expiresIn = flags.expires;
  if (flags.replace && flags.name === undefined) throw new UsageError('--replace works only with --name. Add that.');
  if (flags.short) {
    const { name, replace } = flags;
    const service = { base, publicBase, secret: (await deployment.secrets()).secret };
    const update = replace && name ? (await findByName(service, name))?.id : flags.update;
    if (update === undefined) return addLink(io, service, path, { name, expiresIn });
    return changeLink(io, service, update, { url: path, name, expiresIn });
  }
  if (flags.seal) {
    const { secret, previousSecret } = await deployment.secrets();
    return publicBase + (await seal(path, secret, { expiresIn, previousSecret }));
  }
  if (expiresIn !== undefined)
    throw new UsageError('--expires needs --seal or --short: anyone could change it otherwise.');
  return flags.pack || url.length > limits.url ? publicBase + (await pack(path)) : url;
}

/** @param path a route and its query */
export async function printUrl(
  io: Io,
  path: string,
  deployment: Deployment,
  flags: WrapFlags,
  warnings: readonly string[],
): Promise<void> {
  const wrapped = await wrap(io, path, deployment, flags);
  const excess = wrapped.length - limits.url;
  if (excess > 0) {
    throw new Error(
      `Even compressed, the URL is ${excess} bytes over the limit of ${formatSize(limits.url)}. Use a short link.`,
    );
  }
  // The service keeps warnings out of a sealed URL's answers, so this is the one chance to see them.
  for (const warning of warnings) warn(io, warning);
  io.stdout.write(`${wrapped}\n`);
}
