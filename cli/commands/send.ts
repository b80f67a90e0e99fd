import { textOf } from '../../lambdas/shared/base/bytes.ts';
import { addUnlessSet, isServiceHeader, toWire } from '../../lambdas/shared/base/headers.ts';
import { isJson } from '../../lambdas/shared/base/json.ts';
import { prepare } from '../../lambdas/shared/definition/prepare.ts';
import { readDefinition } from '../../lambdas/shared/definition/read.ts';
import { FORM_TYPE } from '../../lambdas/shared/definition/req.ts';
import { requiredSigner, secretHeader } from '../../lambdas/shared/event/from.ts';
import { type SignableRequest, signAs } from '../../lambdas/shared/event/signing/sign.ts';
import { splitUrl } from '../../lambdas/shared/query/address.ts';
import type { GivenFlag } from '../building/flag-reader.ts';
import { type DeploymentFlags, findDeployment } from '../deployment/find.ts';
import { showMessage } from '../explain/text.ts';
import { type OpenedUrl, openReference } from '../links/open.ts';
import { flagsIn } from '../links/stored.ts';
import { type Io, printable, UsageError, warn } from '../terminal/io.ts';
import { type Command, EVENT_FLAGS, REFERENCE_ARGUMENT, readEvent } from './command.ts';
import { readUrlArgument } from './convert.ts';

interface SendFlags extends DeploymentFlags {
  readonly unsigned?: boolean;
}

/** Longer than the longest delay and a target's timeout together. */
const TIMEOUT_MS = 60_000;

const SHOWN_HEADERS = /^(?:urlwire-|content-type$|location$|retry-after$)/;

/** Whoever holds a sealed URL can put another host or a `/proxy` path before it, and would be sent the token inside. */
async function checkIsOwn(io: Io, url: string, flags: DeploymentFlags): Promise<void> {
  const { base, publicBase } = await findDeployment(io, flags);
  const called = splitUrl(url).base;
  if (called === base || called === publicBase) return;
  throw new UsageError(
    `This sender's proof is the secret itself, which goes only to a service that you name. If ${called} is yours, name it with --base or --stack.`,
  );
}

async function sign(
  io: Io,
  { source, url, stored }: OpenedUrl,
  call: SignableRequest,
  flags: DeploymentFlags,
): Promise<SignableRequest> {
  if (!source) {
    throw new UsageError(
      "The sender's secret is inside this seal. To open it, set URLWIRE_KEY, or use --stack or --data-dir. To send the event as it is, use --unsigned.",
    );
  }
  await prepare(source);
  const read = readDefinition(source);
  if (read.kind === 'echo' || read.kind === 'gadget') return call;
  const from = requiredSigner(read.definition);
  if (!from) return call;
  if (!stored && secretHeader(from) !== undefined) await checkIsOwn(io, url, flags);
  return signAs(from, call, Date.now());
}

/** A link with `--retry` answers with a success before its filters, its template or its target have seen the event. */
function noteIfOnlyStored(io: Io, { stored }: OpenedUrl, call: string | null): void {
  if (!stored || !call || !flagsIn(stored.link.url).includes('--retry')) return;
  const { id, url } = stored.link;
  // With --each, the outcomes are those of the items, which only the listing shows.
  const command = `urlwire link calls ${id}${flagsIn(url).includes('--each') ? '' : ` ${call}`}`;
  warn(io, `With --retry, a link answers before it sends. For the outcome: ${command}`);
}

async function run(io: Io, argument: string, flags: SendFlags, event: GivenFlag[]): Promise<void> {
  const opened = await openReference(io, await readUrlArgument(io, argument), flags);
  const { method, headers, body } = await readEvent(io, event);
  if (body.length > 0 && /^(?:GET|HEAD)$/.test(method)) throw new UsageError(`A ${method} has no body. Use -X POST.`);
  if (body.length > 0) addUnlessSet(headers, 'Content-Type', isJson(textOf(body)) ? 'application/json' : FORM_TYPE);
  // What is signed must be spelled as it will be sent.
  const call = { url: new URL(opened.publicUrl).href, headers, body };
  const signed = flags.unsigned ? call : await sign(io, opened, call, flags);
  const response = await fetch(opened.url + signed.url.slice(call.url.length), {
    method,
    headers: signed.headers
      .filter(([name]) => !isServiceHeader(name.toLowerCase()))
      .map((header) => [...toWire(header)]),
    body: signed.body.length > 0 ? Buffer.from(signed.body) : null,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const answer = {
    headers: [...response.headers].filter(([name]) => SHOWN_HEADERS.test(name)),
    body: new Uint8Array(await response.arrayBuffer()),
  };
  io.stdout.write(`${printable(showMessage(`HTTP ${response.status}`, answer))}\n`);
  if (response.status >= 400) throw new Error(`The event was answered with ${response.status}.`);
  noteIfOnlyStored(io, opened, response.headers.get('urlwire-call'));
}

export function addSendCommand(program: Command, io: Io): void {
  program
    .command('send')
    .description('call a URL with an event, signed as its sender would sign it')
    .argument(...REFERENCE_ARGUMENT)
    .addFlags(EVENT_FLAGS)
    .option('--unsigned', 'send the event as it is')
    .addDeploymentFlags()
    .addExamples('send "$URL" -d @event.json', `send deploys -d @push.json -H 'X-GitHub-Event: push'`)
    .action((url: string, flags: SendFlags, { given }: Command) => run(io, url, flags, given));
}
