import { systemCode } from '../../lambdas/shared/base/errors.ts';
import { limits } from '../../lambdas/shared/base/limits.ts';
import { defaultSettings } from '../../lambdas/shared/http/settings.ts';
import { splitHosts } from '../../lambdas/shared/outbound/host-list.ts';
import { type ServeOptions, serve } from '../../server/index.ts';
import { readStoredSecret, secretsFromEnvironment } from '../../server/local-secret.ts';
import { DEFAULT_HOST, DEFAULT_PORT, localSettings } from '../../server/settings.ts';
import { dataDirOf } from '../deployment/find.ts';
import { removeServerNote, writeServerNote } from '../deployment/public-url.ts';
import { type Io, warn } from '../terminal/io.ts';
import { type Command, dataDirOption, parseNumber } from './command.ts';

type ServeFlags = ServeOptions & { readonly dataDir?: string; readonly quiet?: boolean };

const collectHosts = (value: string, earlier: string[] = []): string[] => [...earlier, ...splitHosts(value)];

/** Tells other commands the public URL. Without one, removes the note that a killed server may have left on this port. */
async function announce(io: Io, dataDir: string, url: string, publicUrl: string | undefined): Promise<void> {
  if (publicUrl === undefined) return removeServerNote(dataDir, url);
  await writeServerNote(dataDir, { url, publicUrl }).catch((error) => {
    warn(io, `Cannot write to ${dataDir} (${systemCode(error)}), so give other commands --base ${publicUrl}`);
  });
}

async function run(io: Io, { quiet, ...flags }: ServeFlags): Promise<void> {
  const dataDir = dataDirOf(io, flags);
  const secrets = secretsFromEnvironment(io.env);
  // A damaged secret file is better found now than at the first sealed call.
  if (secrets.secret === undefined) readStoredSecret(dataDir);
  const log = quiet ? undefined : (line: string) => io.stdout.write(`${line}\n`);
  const { publicUrl } = localSettings(flags);
  const { url, close } = await serve({ ...flags, ...secrets, dataDir, log, warn: (message) => warn(io, message) });
  const stopped = new Promise<void>(io.onSignal);
  await announce(io, dataDir, url, publicUrl);
  io.stdout.write(`urlwire is at ${url}${publicUrl === undefined ? '' : ` and, in public, at ${publicUrl}`}\n`);
  io.stdout.write(`Try ${publicUrl ?? url}${flags.sealedOnly ? '/' : '/echo?body=Hello'}\n`);
  await stopped;
  await removeServerNote(dataDir, url);
  await close();
}

export function addServeCommand(program: Command, io: Io): void {
  program
    .command('serve')
    .description('run the service on this machine')
    .option('--port <n>', '0 picks a free one', parseNumber, DEFAULT_PORT)
    .option('--host <address>', 'where to listen', DEFAULT_HOST)
    .option('--public-url <url>', 'where a tunnel or reverse proxy makes it public')
    .option('--allow <host>', 'a host that unsealed URLs may call; repeatable (default: * unless public)', collectHosts)
    .option('--allow-private <host[:port]>', 'a host that may be at a private address; repeatable', collectHosts)
    .option('--timeout <seconds>', 'for an outgoing request with its redirects', parseNumber, defaultSettings.timeout)
    .option('--max-delay <seconds>', 'the longest delay of an unsealed URL', parseNumber, limits.delaySeconds)
    .option('--no-sandbox', 'serve echoed pages in the origin of the service')
    .option('--sealed-only', 'refuse all but sealed URLs and short links')
    .addOption(dataDirOption())
    .option('--quiet', 'print no line for each request')
    .addExamples(
      'serve',
      'serve --port 0 --allow-private localhost:3000',
      'serve --public-url https://hooks.example.com',
    )
    .action((flags: ServeFlags) => run(io, flags));
}
