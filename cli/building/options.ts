// The flags that stand for rows of the table of options.
import type { ReqOptions } from '../../lambdas/shared/definition/option-inputs.ts';
import { type DefinitionKind, isSet, needOf, type Option, optionsOf } from '../../lambdas/shared/definition/options.ts';
import { meets } from '../../lambdas/shared/definition/read-options.ts';
import { parseDelay } from '../../lambdas/shared/definition/times.ts';
import type { Wrapping } from '../../lambdas/shared/query/source.ts';
import { blameFlag, FlagError, type FlagReader, type GivenFlag } from './flag-reader.ts';

/** What stands before the secret in `stripe:@file` and `hmac:X-Signature:@file`, if this option names a sender. */
export const senderIn = ({ valueName }: Option, value: string): string =>
  (valueName?.includes(':') && /^(?:(?:hmac|token):[^:]*:|[^:@]*:)/i.exec(value)?.[0]) || '';

async function readSecret(given: FlagReader, option: Option, flag: GivenFlag): Promise<string> {
  const { value = '' } = flag;
  const sender = senderIn(option, value);
  return sender + (await given.line({ ...flag, value: value.slice(sender.length) }));
}

async function readValue(given: FlagReader, option: Option, flag: GivenFlag): Promise<string | number | boolean> {
  switch (option.kind) {
    case 'switch':
      return true;
    case 'delay':
      return blameFlag(flag.name, () => parseDelay(flag.value ?? ''));
    case 'secret':
      return readSecret(given, option, flag);
    case 'text':
      return given.line(flag);
    case 'choice':
    case 'duration':
      return flag.value ?? '';
  }
}

export async function readOptions(given: FlagReader, kind: DefinitionKind): Promise<ReqOptions> {
  const options: Record<string, unknown> = {};
  for (const option of optionsOf(kind).filter(({ flag }) => given.has(flag))) {
    const values = await Promise.all(given.all(option.flag).map((flag) => readValue(given, option, flag)));
    options[option.field] = option.repeats ? values : values.at(-1);
  }
  return options;
}

const UNMET = {
  plain: 'would give the target away, so a seal or a short link cannot hold it',
  trust: 'needs --seal or --short: anyone could read or change it otherwise',
  link: 'needs storage, which only a short link has. Use --short',
};

/** The service makes the same checks, but speaks of parameters, where the user wrote flags. */
export function checkOptions(options: ReqOptions, kind: DefinitionKind, wrapping: Wrapping): void {
  const table = optionsOf(kind);
  const chosen = table.filter(({ field }) => isSet(options[field]));
  for (const option of chosen) {
    const refusal = (fault: string) => new FlagError(option.flag, `--${option.flag} ${fault}.`);
    const need = needOf(option, options[option.field]);
    if (need && !meets(wrapping, need)) throw refusal([option.needsFor, UNMET[need]].join(' ').trim());
    const required = table.find(({ field }) => field === option.with);
    if (required && !chosen.includes(required)) throw refusal(`works only with --${required.flag}. Add that`);
    const conflict = chosen.find(({ field }) => option.without?.includes(field));
    if (conflict) throw refusal(`and --${conflict.flag} do not go together. Keep one`);
  }
}

export const needsLink = (kind: DefinitionKind, flags: readonly GivenFlag[]): boolean =>
  flags.some(({ name, value = '' }) =>
    name === 'case'
      ? /(?:^|[?&])wire\.times=/i.test(value)
      : optionsOf(kind).some(({ flag, needs }) => needs === 'link' && flag === name),
  );
