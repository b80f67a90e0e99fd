import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { encode } from '../../lambdas/shared/base/percent.ts';
import { parseHttpUrl } from '../../lambdas/shared/query/urls.ts';
import { checkNotExpired } from '../../lambdas/shared/wrap/expiry.ts';
import type { CallDetails, CallPage, CallSummary, StoredLink } from '../../lambdas/storage/api.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { PacedService } from '../links/paced-service.ts';
import { connect, findLink, linkUrl } from '../links/service.ts';
import { keepsCalls } from '../links/stored.ts';
import { forward, reasonNotToForward } from '../listen/forward.ts';
import { NewCalls } from '../listen/new-calls.ts';
import { SERVICE_OUTAGE, serverOutage, withRetries } from '../listen/outage.ts';
import { type Io, oneLine, printableJson, UsageError } from '../terminal/io.ts';
import type { Command } from './command.ts';

type ListenFlags = DeploymentFlags & { readonly to?: string; readonly json?: boolean };

const POLL_MS = 500;

/** What became of a call at the server under development. */
type Forwarding = { readonly status: number } | { readonly error: string } | { readonly held: string };

function describeForwarding(forwarded: Forwarding): string {
  if ('status' in forwarded) return `-> ${forwarded.status}`;
  return 'held' in forwarded ? `-> not sent: ${forwarded.held}` : `-> failed: ${forwarded.error}`;
}

function describeCall(call: CallSummary, forwarded: Forwarding | undefined): string {
  const cells = [
    new Date(call.at).toTimeString().slice(0, 'hh:mm:ss'.length),
    call.id,
    call.method.padEnd('POST'.length),
    `${call.size} B`.padStart('100000 B'.length),
    call.outcome.padEnd('delivered'.length),
    call.replayOf && `replay of ${call.replayOf}`,
    call.reason,
    forwarded && describeForwarding(forwarded),
  ];
  return oneLine(cells.filter(Boolean).join('  ').trimEnd());
}

function checkCanListen(link: StoredLink, url: string, to: URL | undefined): void {
  if (to && `${to.pathname}/`.includes(`${link.path}/`)) {
    throw new UsageError('--to is the link itself, so each call would make another. Give your own server.');
  }
  checkNotExpired(link.expires ?? undefined);
  if (!keepsCalls(link)) {
    throw new Error(
      `${url} keeps no calls, so there is nothing to listen to. Add --keep 7d to its definition, or make a request bin with: urlwire echo --keep 7d --short`,
    );
  }
}

/** Runs until Ctrl-C, or until the link or the secret is gone. */
async function run(io: Io, reference: string, flags: ListenFlags): Promise<void> {
  const to = flags.to === undefined ? undefined : parseHttpUrl('--to', flags.to);
  const service = await connect(io, flags);
  const link = await findLink(service, reference);
  const url = linkUrl(service, link);
  checkCanListen(link, url, to);
  const stopping = new AbortController();
  const { signal } = stopping;
  io.onSignal(() => stopping.abort());
  const paced = new PacedService(service, signal);

  async function forwardCall(call: CallSummary, to: URL): Promise<Forwarding> {
    const reason = reasonNotToForward(call);
    if (reason !== undefined) return { held: reason };
    try {
      const read = () => paced.request<CallDetails>('GET', `/links/${link.id}/calls/${call.id}`);
      const { event } = await withRetries(io, signal, SERVICE_OUTAGE, read);
      return { status: await withRetries(io, signal, serverOutage(to), () => forward(to, event, signal)) };
    } catch (error) {
      signal.throwIfAborted();
      return { error: messageOf(error) };
    }
  }

  const calls = new NewCalls((cursor) => paced.poll<CallPage>(`/links/${link.id}/calls?cursor=${encode(cursor)}`));
  try {
    await calls.start();
    io.stderr.write(`Listening to ${url}${to ? `, and sending each call to ${to.host}` : ''}.\n`);
    for (;;) {
      await sleep(POLL_MS, undefined, { signal });
      for (const call of await withRetries(io, signal, SERVICE_OUTAGE, () => calls.take())) {
        // A list's elements are left out, since the call that holds the whole list is shown.
        if (call.splitFrom !== undefined) continue;
        const forwarded = to && (await forwardCall(call, to));
        io.stdout.write(`${flags.json ? printableJson({ ...call, forwarded }) : describeCall(call, forwarded)}\n`);
      }
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

export function addListenCommand(program: Command, io: Io): void {
  program
    .command('listen')
    .addDeploymentFlags()
    .description("print a link's calls as they come, and send them to a server under development")
    .argument('<link>', 'a name, an id or a short URL')
    .option('--to <url>', 'send each call there too, with its bytes and headers')
    .option('--json', 'print each call as a line of JSON')
    .addExamples('listen deploys', 'listen bin --to http://localhost:3000/hook --stack Urlwire')
    .action((link: string, flags: ListenFlags) => run(io, link, flags));
}
