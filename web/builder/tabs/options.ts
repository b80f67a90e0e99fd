// Form fields, generated from the table of options.
import type { ReqOptions } from '../../../lambdas/shared/definition/option-inputs.ts';
import { type DefinitionKind, isSet, type Option, optionsOf } from '../../../lambdas/shared/definition/options.ts';
import { formatDuration, parseDelay } from '../../../lambdas/shared/definition/times.ts';
import { parseFilter } from '../../../lambdas/shared/template/filter.ts';
import { type Draft, variable } from '../draft.ts';
import type { FieldSpec, FieldValue } from '../field.ts';
import type { Form, Values } from '../form.ts';
import { capitalised, readSender, readSign, SENDER_FIELDS, SIGN_FIELDS, senderFieldValues } from './sender.ts';

const GROUPS = { trust: 'In a sealed URL or a short link', link: 'In a short link' };

const groupOf = ({ needs, needsFor }: Option): string | undefined =>
  needs === undefined || needs === 'plain' || needsFor ? undefined : GROUPS[needs];

const lettersOf = (text: string): string => text.toLowerCase().replace(/\W/g, '');

const variableFor = ({ flag }: Option): string => `${flag.toUpperCase().replaceAll('-', '_')}_SECRET`;

function fieldsOf(option: Option): readonly FieldSpec[] {
  const { field, name, label, kind, repeats, choices = [], help } = option;
  const group = groupOf(option);
  if (field === 'from') return SENDER_FIELDS.map((spec) => ({ ...spec, group }));
  if (field === 'sign') return SIGN_FIELDS.map((spec) => ({ ...spec, group }));
  const sentence = lettersOf(help) === lettersOf(label) ? '' : `${capitalised(help)}.`;
  const spec = { name: field, parameter: name, label, group, hint: sentence };
  switch (kind) {
    case 'switch':
      return [{ ...spec, kind: 'check' }];
    case 'secret':
      return [
        { ...spec, kind: 'check', hint: `${sentence} The command reads the secret from ${variableFor(option)}.` },
      ];
    case 'choice': {
      const labels = Object.fromEntries(choices.map((choice) => [choice, choice]));
      return [{ ...spec, kind: 'choice', choices: { '': 'as usual', ...labels } }];
    }
    case 'delay':
    case 'duration':
      return [{ ...spec, placeholder: kind === 'delay' ? 'none' : `none, or up to ${option.range?.max}` }];
    case 'text':
      return [repeats ? { ...spec, kind: 'lines', rows: 2, placeholder: 'One on each line' } : spec];
  }
}

/** The options that work in any URL come first. */
export function optionSpecs(kind: DefinitionKind): FieldSpec[] {
  const specs = optionsOf(kind).flatMap(fieldsOf);
  return [undefined, ...Object.values(GROUPS)].flatMap((group) => specs.filter((spec) => spec.group === group));
}

/** Parsing each filter here gives a mistake its line. */
export const readFilters = (form: Form): string[] => form.lines('if', (line) => parseFilter(line) && line);

function readOption(option: Option, form: Form): unknown {
  const { field, kind, repeats } = option;
  if (field === 'from') return readSender(form);
  if (field === 'sign') return readSign(form);
  if (field === 'if') return readFilters(form);
  if (kind === 'switch') return form.checked(field);
  if (kind === 'secret') return form.checked(field) ? variable(variableFor(option)) : undefined;
  if (kind === 'delay') return parseDelay(form.text(field) ?? '0');
  return repeats ? form.lines(field, String) : form.text(field);
}

export const formOptions = (kind: DefinitionKind, form: Form): ReqOptions =>
  Object.fromEntries(optionsOf(kind).map((option) => [option.field, readOption(option, form)]));

function fieldValue({ kind }: Option, value: unknown): FieldValue {
  if (kind === 'switch' || kind === 'secret') return true;
  if (kind === 'delay') return `${value}s`;
  return kind === 'duration' ? formatDuration(Number(value)) : [value].flat().join('\n');
}

/** A secret's value is dropped, and its box ticked. */
export function optionValues({ kind, definition }: Draft): Values {
  const options: ReqOptions = definition;
  const given = optionsOf(kind).filter(({ field }) => isSet(options[field]));
  const values = given.map((option) => [option.field, fieldValue(option, options[option.field])]);
  return { ...Object.fromEntries(values), ...senderFieldValues([options.from ?? []].flat(), options.sign) };
}
