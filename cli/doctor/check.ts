import { randomUUID } from 'node:crypto';
import { reqUrl } from '../../lib/build.ts';
import { fixForAnswer } from './fixes.ts';
import type { Probe, ProbeAnswer } from './probe.ts';

export interface CheckResult {
  readonly result: 'ok' | 'note' | 'fault' | 'skipped';
  readonly detail: string;
  /** What to do about it. Every fault has one. */
  readonly fix?: string;
}

export interface Check {
  /** Passes by returning nothing, and reports a fault by throwing. */
  readonly run: (probe: Probe, base: string) => Promise<CheckResult | undefined>;
  /** The default advice for a fault. A check that has none reports its failures as notes. */
  readonly fix?: string;
}

export type Checks = Readonly<Record<string, Check>>;

/** A fault that carries more exact advice than its check's default. */
export class Fault extends Error {
  readonly fix: string | undefined;

  constructor(detail: string, fix: string | undefined) {
    super(detail);
    this.fix = fix;
  }
}

export const note = (detail: string): CheckResult => ({ result: 'note', detail });

export const skipped = (detail: string): CheckResult => ({ result: 'skipped', detail });

/** A host that cannot exist, for requests that are only shown. */
export const NOWHERE = 'https://doctor.invalid/';

/** For requests that the service really makes. No DNS message can hold a label this long, so nothing leaves its machine. */
export const UNRESOLVABLE = `https://${'doctor'.padEnd(64, '-x')}.invalid/`;

/** A path that answers with the request it received, as text. */
export const SHOW_CALL = reqUrl('', { url: NOWHERE, forward: true, dry: true });

/** Keeps an earlier run's answers, still in a cache, out of this one. */
export const unique = (): string => randomUUID();

export const errorOf = ({ headers }: ProbeAnswer): string | undefined => headers['urlwire-error']?.toString();

export const summary = (answer: ProbeAnswer): string => `${answer.status} ${errorOf(answer) ?? ''}`.trim();

export function must(holds: boolean, fault: string, fix?: string): undefined {
  if (!holds) throw new Fault(fault, fix);
}

/** @param wanted a status, with the service's error code if it is an error: `404 not-found` */
export function expectAnswer(answer: ProbeAnswer, wanted: string, text = ''): undefined {
  must(summary(answer) === wanted, `answered ${summary(answer)}, not ${wanted}`, fixForAnswer(answer));
  must(answer.body.includes(text), `the body lacks ${JSON.stringify(text)}`);
}
