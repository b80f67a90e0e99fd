import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { splitUrl } from '../../lambdas/shared/query/address.ts';
import { formatTime, hasExpired } from '../../lambdas/shared/wrap/expiry.ts';
import type { StoredLink } from '../../lambdas/storage/api.ts';
import { linkSource } from '../../lambdas/storage/link-record.ts';
import { failedCallsToReplay } from '../../lib/failed-calls.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { explain } from '../explain/explanation.ts';
import { formatCallTime } from '../links/call-text.ts';
import { exportLine, importLinks } from '../links/export.ts';
import { changeLink, removeLinks } from '../links/save.ts';
import { allCalls, connect, findLink, linkUrl, readLinks, type Service } from '../links/service.ts';
import { keepsCalls, targetOrigin } from '../links/stored.ts';
import { linkContext } from '../links/warnings.ts';
import { type Io, printable, printJson, table, UsageError, warn } from '../terminal/io.ts';
import {
  type Command,
  expiresOption,
  JSON_FLAG,
  LINK_ARGUMENT,
  type ListingFlags,
  nameOption,
  replaceOption,
} from './command.ts';
import { convert, readUrlArgument, URL_ARGUMENT, warningsOn } from './convert.ts';
import { addCallCommands } from './link-calls.ts';
import type { WrapFlags } from './print-url.ts';

interface UpdateFlags extends DeploymentFlags {
  readonly name?: string | false;
  readonly expires?: number | false;
}

/** Prints every link that can be read, and only then fails for those that cannot. */
async function printLinks(service: Service, print: (links: StoredLink[]) => unknown): Promise<void> {
  const damaged: string[] = [];
  await print(await readLinks(service, (id) => damaged.push(id)));
  if (damaged.length > 0) throw new Error(`These records are damaged, and were left out: ${damaged.join(', ')}`);
}

/** Counts the failed events that still need a replay. Only a replay, an item or a call of 0.2.0 needs all calls read. */
async function countFailures(service: Service, link: string): Promise<number> {
  const failed = failedCallsToReplay(await allCalls(service, link, 'failed'));
  const isCertain = failed.every(({ endedAt, replayOf, splitFrom }) => endedAt && !replayOf && !splitFrom);
  return (isCertain ? failed : failedCallsToReplay(await allCalls(service, link))).length;
}

/** Describes a link without showing its secrets. */
async function summarize(io: Io, service: Service, link: StoredLink) {
  const { id, name = null, created, expires } = link;
  const { route } = splitUrl(link.url);
  const host = targetOrigin(link.url).replace(/^.*[/@]/s, '');
  const uncounted = (error: unknown) => {
    warn(io, `Cannot count the failures of ${name ?? id}: ${messageOf(error)}`);
    return null;
  };
  const failed = route !== '/echo' && keepsCalls(link) ? await countFailures(service, id).catch(uncounted) : null;
  return { id, name, link: linkUrl(service, link), route, target: host || null, created, expires, failed };
}

type LinkSummary = Awaited<ReturnType<typeof summarize>>;

/** Scripts cut these by position, so new ones go last. */
const COLUMNS = ['LINK', 'ROUTE', 'CREATED', 'EXPIRES', 'NAME', 'TARGET', 'FAILED'];

function rowOf({ link, name, route, target, created, expires, failed }: LinkSummary): string[] {
  const expiry = expires === null ? 'never' : `${formatTime(expires)}${hasExpired(expires) ? ' (expired)' : ''}`;
  return [link, route, formatTime(created), expiry, name ?? '-', target ?? '-', String(failed ?? '-')];
}

async function list(io: Io, flags: ListingFlags): Promise<void> {
  const service = await connect(io, flags);
  await printLinks(service, async (links) => {
    const summaries: LinkSummary[] = [];
    // One at a time, since a deployed service's throttle is shared with its webhooks.
    for (const link of links.sort((one, other) => one.created - other.created))
      summaries.push(await summarize(io, service, link));
    if (flags.json) printJson(io, summaries);
    else if (links.length > 0) io.stdout.write(table([COLUMNS, ...summaries.map(rowOf)]));
    else warn(io, 'There are no links.');
  });
}

async function show(io: Io, reference: string, flags: ListingFlags): Promise<void> {
  const service = await connect(io, flags);
  // A link that was found by its name comes from the listing, which tells of no pause.
  const link = await findLink(service, (await findLink(service, reference)).id);
  const { url, pausedUntil = null } = link;
  const summary = await summarize(io, service, link);
  if (flags.json) return printJson(io, { ...summary, pausedUntil, url });
  const rows = rowOf(summary).map((cell, at) => [COLUMNS[at] ?? '', cell]);
  if (pausedUntil) rows.push(['PAUSED', `until ${formatCallTime(pausedUntil)}, as the target answered 429`]);
  const { text } = await explain(linkSource(link), await linkContext(service, url));
  io.stdout.write(`${table(rows)}\n${printable(text)}\n`);
}

async function update(io: Io, reference: string, argument: string | undefined, flags: UpdateFlags): Promise<void> {
  const url = argument === undefined ? undefined : await readUrlArgument(io, argument);
  const { name, expires } = flags;
  if ((url ?? name ?? expires) === undefined) throw new UsageError('Give a new URL, --name or --expires.');
  const warnings = url === undefined ? [] : await warningsOn(url, { short: true });
  const changes = { url, name: name === false ? null : name, expiresIn: expires === false ? null : expires };
  const shortUrl = await changeLink(io, await connect(io, flags), reference, changes);
  for (const warning of warnings) warn(io, warning);
  io.stdout.write(`${shortUrl}\n`);
}

export function addLinkCommands(program: Command, io: Io): void {
  const link = program
    .command('link')
    .description('manage short links')
    .addExamples(
      "link create '/echo?body=Hello' --name hello --expires 7d",
      'link calls deploys --outcome failed',
      'link export | urlwire link import - --stack Urlwire',
    );
  const add = (name: string, description: string) => link.command(name).description(description).addDeploymentFlags();

  add('create', 'store a plain, packed or sealed URL, and print its short link')
    .argument(...URL_ARGUMENT)
    .addOption(nameOption())
    .addOption(replaceOption())
    .addOption(expiresOption())
    .action((url: string, flags: WrapFlags) => convert(io, url, { ...flags, short: true }));
  add('list', 'list the links, without their definitions')
    .option(...JSON_FLAG)
    .action((flags: ListingFlags) => list(io, flags));
  add('show', 'show a link and what it does')
    .argument(...LINK_ARGUMENT)
    .option(...JSON_FLAG)
    .action((reference: string, flags: ListingFlags) => show(io, reference, flags));
  add('update', "change a link's definition, name or expiry, and keep its URL")
    .showHelpAfterError('To change its options, run the command that made it again, with --update <link>.')
    .argument(...LINK_ARGUMENT)
    .argument('[url]', `the new definition: ${URL_ARGUMENT[1]}`)
    .addOption(nameOption())
    .option('--no-name', 'remove its name')
    .addOption(expiresOption())
    .option('--no-expires', 'let it last until it is deleted')
    .action((reference: string, url: string | undefined, flags: UpdateFlags) => update(io, reference, url, flags));
  add('delete', 'withdraw links, and remove their calls')
    .argument('<link...>', 'ids, short URLs or names')
    .action(async (references: string[], flags: DeploymentFlags) =>
      removeLinks(io, await connect(io, flags), references),
    );
  addCallCommands(link, io);
  add('export', 'print every link as a line of JSON, secrets included').action(async (flags: DeploymentFlags) =>
    printLinks(await connect(io, flags), (links) => io.stdout.write(links.map(exportLine).join(''))),
  );
  add('import', 'store exported links under their ids')
    .argument('[file]', 'an export, or - for stdin', '-')
    .action((file: string, flags: DeploymentFlags) => importLinks(io, file, flags));
}
