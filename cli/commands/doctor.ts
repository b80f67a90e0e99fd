import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { normalizeBase } from '../../lambdas/shared/query/address.ts';
import { checkHttpUrl } from '../../lambdas/shared/query/urls.ts';
import { type Deployment, type DeploymentFlags, findDeployment } from '../deployment/find.ts';
import { examine, type Finding, openChecks } from '../doctor/examine.ts';
import { retryCheck } from '../doctor/retry.ts';
import { type Io, printJson, table, UsageError } from '../terminal/io.ts';
import type { Command } from './command.ts';

type DoctorFlags = DeploymentFlags & { readonly json?: boolean };

const CLEAR_LINE = '\r\x1b[K';

function report(findings: readonly Finding[]): string {
  const rows = findings.flatMap(({ result, check, detail, fix }) => [
    [result === 'fault' ? 'FAULT' : result, check, detail],
    ...(fix === undefined ? [] : [['', '', `Fix: ${fix}`]]),
  ]);
  const counts = ['ok', 'note', 'fault', 'skipped'].map(
    (kind) => `${kind}: ${findings.filter(({ result }) => result === kind).length}`,
  );
  return `${table([['RESULT', 'CHECK', 'DETAIL'], ...rows])}\n${counts.join(', ')}\n`;
}

async function findSecret({ findSecrets }: Deployment, isOwn: boolean) {
  if (!isOwn) return { lacking: 'it needs the secret: if the service is yours, give its URL as --base' };
  const found = await findSecrets().catch((error) => ({ lacking: messageOf(error) }));
  return found ?? { lacking: 'it needs the secret: set URLWIRE_KEY, or use --stack or --data-dir' };
}

async function run(io: Io, url: string | undefined, flags: DoctorFlags): Promise<void> {
  if (url !== undefined && flags.base !== undefined) throw new UsageError('Give the URL or --base, not both.');
  const named = url === undefined ? undefined : normalizeBase(checkHttpUrl('The base URL', url));
  const deployment = await findDeployment(io, flags);
  // Examine the public URL, since that is what senders call.
  const base = named ?? (flags.base === undefined ? deployment.publicBase : deployment.base);
  // Anybody's service can be examined, so a URL that is only an argument is not given the owner's token.
  const isOwn = flags.stack !== undefined || [deployment.base, deployment.publicBase].includes(base);
  const owner = { base: deployment.base, onSignal: io.onSignal, findSecret: () => findSecret(deployment, isOwn) };
  const checks = { ...openChecks, 'a retry waits and comes back': retryCheck(owner) };
  const showProgress = (line: string) => io.stderr.write(io.stderr.isTTY ? CLEAR_LINE + line : `${line}\n`);
  const findings = await examine(base, checks, flags.json ? undefined : showProgress);
  if (!flags.json && io.stderr.isTTY) io.stderr.write(CLEAR_LINE);
  const faults = findings.filter(({ result }) => result === 'fault').length;
  if (flags.json) printJson(io, { base, ok: faults === 0, findings });
  else io.stdout.write(report(findings));
  if (faults > 0) throw new Error(`${faults} of ${findings.length} checks found a fault.`);
}

export function addDoctorCommand(program: Command, io: Io): void {
  program
    .command('doctor')
    .addDeploymentFlags()
    .description('check a running service from outside, calling nothing else')
    .argument('[base-url]', 'the service, if no flag or URLWIRE_URL names it')
    .option('--json', 'print the findings as JSON')
    .addExamples('doctor', 'doctor --stack Urlwire', 'doctor https://d111111abcdef8.cloudfront.net --json')
    .action((url: string | undefined, flags: DoctorFlags) => run(io, url, flags));
}
