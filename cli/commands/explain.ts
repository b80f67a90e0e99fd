import { Option } from 'commander';
import { incomingHeaders } from '../../lambdas/shared/event/event.ts';
import { splitUrl } from '../../lambdas/shared/query/address.ts';
import { splitTarget } from '../../lambdas/shared/query/split.ts';
import { incomingOf } from '../../lambdas/storage/calls/kept-event.ts';
import { getCall } from '../../lib/calls.ts';
import type { GivenFlag } from '../building/flag-reader.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import type { SampleEvent } from '../explain/dry-run.ts';
import { explain } from '../explain/explanation.ts';
import { type OpenedUrl, openReference } from '../links/open.ts';
import { linkContext } from '../links/warnings.ts';
import { type Io, printable, UsageError } from '../terminal/io.ts';
import { type Command, EVENT_FLAGS, REFERENCE_ARGUMENT, readEvent } from './command.ts';
import { readUrlArgument } from './convert.ts';

interface ExplainFlags extends DeploymentFlags {
  readonly call?: string;
}

async function keptSample({ stored, publicUrl }: OpenedUrl, id: string): Promise<SampleEvent> {
  if (!stored) throw new UsageError('Only a short link keeps calls. With --call, give its id, URL or name.');
  const { service, link } = stored;
  const { event, at, item, outcome, reason } = await getCall(service.base, service.secret, link.id, id);
  if (outcome === 'refused') throw new Error(`This call was refused, and its body was not kept. ${reason ?? ''}`);
  const incoming = incomingOf({ ...event, body: Buffer.from(event.base64, 'base64') }, at);
  return { incoming, url: publicUrl, kept: { item } };
}

/** A URL may hold an event by itself: the path and query after a short link, or a path for an echo's cases. */
async function givenSample(
  io: Io,
  { source, stored, publicUrl }: OpenedUrl,
  flags: GivenFlag[],
): Promise<SampleEvent | undefined> {
  const [, query] = splitTarget(publicUrl);
  const hasCases = source?.parameters.some(({ key }) => key === 'wire.case');
  const isCall = stored ? !publicUrl.endsWith(stored.link.path) : hasCases && source?.below;
  if (flags.length === 0 && !isCall) return undefined;
  const { method, headers, body } = await readEvent(io, flags);
  return { incoming: { method, query, headers: incomingHeaders(headers), body }, url: publicUrl };
}

async function run(io: Io, argument: string, flags: ExplainFlags, event: GivenFlag[]): Promise<void> {
  const opened = await openReference(io, await readUrlArgument(io, argument), flags);
  if (!opened.source) {
    io.stdout.write(`A sealed ${splitUrl(opened.url).route} URL. To see inside, set URLWIRE_KEY or use --stack.\n`);
    return;
  }
  const sample = await (flags.call === undefined ? givenSample(io, opened, event) : keptSample(opened, flags.call));
  const { source, stored } = opened;
  const { text, error } = await explain(source, stored && (await linkContext(stored.service, stored.link.url)), sample);
  io.stdout.write(`${printable(text)}\n`);
  if (error !== undefined) throw new Error(error);
}

export function addExplainCommand(program: Command, io: Io): void {
  const call = new Option('--call <call>', 'try an event that the link has kept');
  program
    .command('explain')
    .description('show what a URL would do, without doing it; -X, -H and -d describe an incoming event')
    .argument(...REFERENCE_ARGUMENT)
    .addFlags(EVENT_FLAGS)
    .addOption(call.conflicts(EVENT_FLAGS.map(({ name }) => name)))
    .addDeploymentFlags()
    .addExamples(
      'explain "$URL"',
      `explain "$URL" -d @event.json -H 'X-GitHub-Event: push'`,
      'explain api/users/7 -X DELETE',
      'explain deploys --call "$CALL"',
    )
    .action((url: string, flags: ExplainFlags, { given }: Command) => run(io, url, flags, given));
}
