import { Option } from 'commander';
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { type CallSummary, OUTCOMES, type Outcome, type StoredLink } from '../../lambdas/storage/api.ts';
import { cancelCall, getCall, listCalls, replayCall, retryCall } from '../../lib/calls.ts';
import { failedCallsToReplay } from '../../lib/failed-calls.ts';
import { getLink } from '../../lib/links.ts';
import { callTable, callText, formatCallTime } from '../links/call-text.ts';
import { allCalls, connect, findLink, hasCode, type Service } from '../links/service.ts';
import { flagsIn, keepsCalls } from '../links/stored.ts';
import { type Io, oneLine, printJson, UsageError, warn } from '../terminal/io.ts';
import { type Command, JSON_FLAG, LINK_ARGUMENT, type ListingFlags, parseNumber } from './command.ts';

interface CallsFlags extends ListingFlags {
  readonly outcome?: Outcome;
  readonly limit: number;
}

async function showCall(io: Io, reference: string, id: string, flags: ListingFlags): Promise<void> {
  const service = await connect(io, flags);
  const link = await findLink(service, reference);
  const call = await getCall(service.base, service.secret, link.id, id);
  if (flags.json) printJson(io, call);
  else io.stdout.write(callText(call, link.path));
}

async function showCalls(io: Io, reference: string, flags: CallsFlags): Promise<void> {
  const { outcome, limit } = flags;
  const service = await connect(io, flags);
  const link = await findLink(service, reference);
  const calls: CallSummary[] = [];
  let hasMore = false;
  for await (const call of listCalls(service.base, service.secret, link.id, { outcome })) {
    hasMore = limit > 0 && calls.length >= limit;
    if (hasMore) break;
    calls.push(call);
  }
  if (flags.json) printJson(io, calls);
  else if (calls.length > 0) io.stdout.write(callTable(calls));
  else if (keepsCalls(link)) warn(io, `There are no ${outcome ?? 'kept'} calls.`);
  else warn(io, 'Only a link with --keep or --retry keeps calls.');
  if (hasMore) warn(io, `These are the newest ${calls.length}. To see all, use --limit 0.`);
  if (!calls.some((call) => call.outcome === 'pending')) return;
  const { pausedUntil } = await getLink(service.base, service.secret, link.id);
  if (pausedUntil) warn(io, `The target answered 429, so the link is paused until ${formatCallTime(pausedUntil)}.`);
}

/** A command that acts on the calls that are named, or on all of one kind. */
interface CallCommand {
  readonly name: string;
  readonly description: string;
  /** The flag that stands for all calls of this outcome. */
  readonly all: readonly [outcome: 'failed' | 'pending', help: string];
  /** Shown after a flag that the command does not have. */
  readonly hint: string;
  /** The calls that the flag stands for, in the order in which to act on them. */
  select(service: Service, link: string): Promise<CallSummary[]>;
  act(base: string, secret: string, link: string, call: string): Promise<CallSummary>;
  report(id: string, result: CallSummary): string;
  /** What may surprise an owner who names these calls. */
  warnings?(service: Service, link: StoredLink, ids: readonly string[]): Promise<string[]>;
}

async function replayWarnings(service: Service, link: StoredLink, ids: readonly string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const id of ids) {
    const { outcome } = await getCall(service.base, service.secret, link.id, id);
    const hasPendingItems =
      outcome === 'split' && (await allCalls(service, link.id, 'pending')).some(({ splitFrom }) => splitFrom === id);
    if (outcome !== 'pending' && !hasPendingItems) continue;
    warnings.push(
      `${hasPendingItems ? 'An item of ' : ''}${id} is still pending, so it may now be delivered twice. To prevent that, use "urlwire link cancel". To try a pending call at once, use "urlwire link retry".`,
    );
  }
  return warnings;
}

async function retryWarnings(service: Service, link: StoredLink, ids: readonly string[]): Promise<string[]> {
  if (!flagsIn(link.url).includes('--in-order')) return [];
  const line = (await allCalls(service, link.id, 'pending')).map(({ id }) => id).reverse();
  const [first] = line;
  if (first === undefined || ids.includes(first) || !ids.some((id) => line.includes(id))) return [];
  return [`This link sends in order, so ${first} must go first. Retry or cancel that call, or use --pending.`];
}

const ACTIONS: readonly CallCommand[] = [
  {
    name: 'replay',
    description: "send kept events again, through the link's current definition",
    all: ['failed', 'every failed event that no replay has delivered or is delivering'],
    hint: 'Name calls, or use --failed. For pending calls, use "urlwire link retry".',
    select: async (service, link) => failedCallsToReplay(await allCalls(service, link)),
    act: replayCall,
    warnings: replayWarnings,
    report: (id, replay) => `Replaying ${id} as ${replay.id}`,
  },
  {
    name: 'retry',
    description: 'try pending calls now, and end a pause of their link',
    all: ['pending', 'every pending call'],
    hint: 'Name calls, or use --pending. For failed calls, use "urlwire link replay".',
    select: async (service, link) => (await allCalls(service, link, 'pending')).reverse(),
    act: retryCall,
    warnings: retryWarnings,
    report: (id) => `Retrying ${id}`,
  },
  {
    name: 'cancel',
    description: 'give up pending calls',
    all: ['pending', 'every pending call'],
    hint: 'Name calls, or use --pending.',
    // Newest first: on a link that sends in order, cancelling the oldest would let the next one go.
    select: (service, link) => allCalls(service, link, 'pending'),
    act: cancelCall,
    report: (id) => `Cancelled ${id}`,
  },
];

type ActionFlags = ListingFlags & { readonly failed?: boolean; readonly pending?: boolean };

async function runAction(io: Io, action: CallCommand, reference: string, named: string[], flags: ActionFlags) {
  const { name, all } = action;
  const isAll = flags[all[0]] === true;
  if (named.length > 0 === isAll)
    throw new UsageError(`After the link, give either the calls to ${name} or --${all[0]}.`);
  const service = await connect(io, flags);
  const link = await findLink(service, reference);
  const ids = isAll ? (await action.select(service, link.id)).map(({ id }) => id) : named;
  if (!isAll) for (const warning of (await action.warnings?.(service, link, ids)) ?? []) warn(io, warning);
  const results: CallSummary[] = [];
  const refusals: string[] = [];
  try {
    for (const id of ids) {
      try {
        const result = await action.act(service.base, service.secret, link.id, id);
        results.push(result);
        if (!flags.json) io.stdout.write(`${oneLine(action.report(id, result))}\n`);
      } catch (error) {
        if (!hasCode(error, 'not-pending')) throw error;
        // Retrying one call ends the pause, so the others may be delivered before their turn here.
        if (name !== 'retry' || !isAll) refusals.push(`${id}: ${messageOf(error)}`);
      }
    }
  } finally {
    // A script must learn of what was done before a failure.
    if (flags.json) printJson(io, results);
  }
  if (refusals.length > 0) throw new Error(refusals.join('\n'));
  if (ids.length === 0) warn(io, `No ${all[0]} call is left to ${name}.`);
}

export function addCallCommands(link: Command, io: Io): void {
  link
    .command('calls')
    .addDeploymentFlags()
    .description("list a link's kept calls, or show one with its event and tries")
    .argument(...LINK_ARGUMENT)
    .argument('[call]', "a call's id")
    .addOption(new Option('--outcome <outcome>', 'list only these').choices(OUTCOMES))
    .option('--limit <n>', 'how many to list; 0 lists all', parseNumber, 50)
    .option(...JSON_FLAG)
    .addExamples('link calls deploys --outcome failed', 'link calls deploys "$CALL"')
    .action((reference: string, call: string | undefined, flags: CallsFlags) =>
      call === undefined ? showCalls(io, reference, flags) : showCall(io, reference, call, flags),
    );
  for (const action of ACTIONS) {
    const { name, description, all, hint } = action;
    link
      .command(name)
      .addDeploymentFlags()
      .description(description)
      .showHelpAfterError(hint)
      .argument(...LINK_ARGUMENT)
      .argument('[call...]', "the calls' ids")
      .option(`--${all[0]}`, all[1])
      .option(...JSON_FLAG)
      .addExamples(`link ${name} deploys "$CALL"`, `link ${name} deploys --${all[0]}`)
      .action((reference: string, calls: string[], flags: ActionFlags) =>
        runAction(io, action, reference, calls, flags),
      );
  }
}
