import { messageOf, systemCode } from '../../lambdas/shared/base/errors.ts';
import { cachingChecks } from './caching.ts';
import { type Check, type CheckResult, type Checks, errorOf, Fault, must, note, skipped } from './check.ts';
import { corsChecks } from './cors.ts';
import { exposureChecks } from './exposure.ts';
import { fidelityChecks } from './fidelity.ts';
import { fixForAnswer, fixForFailure } from './fixes.ts';
import { createProbe, SealedOnly } from './probe.ts';
import { quirkChecks } from './quirks.ts';
import { routeChecks } from './routes.ts';

export interface Finding extends CheckResult {
  readonly check: string;
}

const reachable: Check = {
  fix: 'Check the URL, and that the service is running.',
  async run(probe) {
    const answer = await probe('/');
    return must(errorOf(answer) !== 'origin-locked', 'the origin lock is on', fixForAnswer(answer));
  },
};

/** The checks that need no secret. */
export const openChecks: Checks = {
  reachable,
  ...routeChecks,
  ...fidelityChecks,
  ...corsChecks,
  ...cachingChecks,
  ...exposureChecks,
  ...quirkChecks,
};

export async function runCheck({ run, fix }: Check, base: string): Promise<CheckResult> {
  try {
    return (await run(createProbe(base), base)) ?? { result: 'ok', detail: '' };
  } catch (error) {
    if (error instanceof SealedOnly) return skipped('the service takes only sealed URLs');
    const detail = messageOf(error) || (systemCode(error) ?? '');
    if (fix === undefined) return note(detail);
    return { result: 'fault', detail, fix: (error instanceof Fault ? error.fix : fixForFailure(error)) ?? fix };
  }
}

export async function examine(base: string, checks: Checks, showProgress?: (line: string) => void): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [name, check] of Object.entries(checks)) {
    showProgress?.(`[${findings.length + 1}/${Object.keys(checks).length}] ${name}`);
    const checked = await runCheck(check, base);
    findings.push({ check: name, ...checked });
    if (check === reachable && checked.result === 'fault') break;
  }
  return findings;
}
