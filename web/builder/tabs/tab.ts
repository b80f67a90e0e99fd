import { headerLines } from '../../../lambdas/shared/base/headers.ts';
import { decodeTextFile } from '../../../lambdas/shared/base/text-file.ts';
import type { Definition } from '../../../lambdas/shared/definition/read.ts';
import type { Content } from '../../../lambdas/shared/template/content.ts';
import type { CaseList } from '../case-list.ts';
import type { Draft } from '../draft.ts';
import { type FieldSpec, fileNames } from '../field.ts';
import { FieldError, type Form, type Values } from '../form.ts';
import type { Samples } from '../webhook/sample.ts';

/** What a tab's forms hold. Loading values without a sample keeps the one that is there. */
export interface TabValues {
  readonly fields: Values;
  readonly cases?: readonly Values[];
  readonly sample?: Values | undefined;
}

export interface Tab {
  readonly id: string;
  readonly label: string;
  readonly about: string;
  readonly formTitle: string;
  readonly fields: readonly FieldSpec[];
  readonly more: readonly FieldSpec[];
  /** The fields of `more` whose values do not unfold it, because presets set them. */
  readonly keepFolded?: readonly string[];
  /** The fields of each case, if the tab has cases. */
  readonly caseFields?: readonly FieldSpec[];
  /** The first preset fills the form at the start. */
  readonly presets: Readonly<Record<string, TabValues>>;
  /** The names of the fields that do not apply, given what the others hold. */
  readonly unused?: (form: Form) => readonly string[];
  /** The hints that depend on what the fields hold, by the field's name. */
  readonly hints?: (form: Form) => Readonly<Record<string, string>>;
  /** The values that follow from a choice in the list of this name, if it changes other fields. */
  readonly afterChoice?: (name: string, fields: Values, before: Values) => TabValues | undefined;
  readonly samples?: (form: Form, cases: readonly Form[]) => Samples;
  readonly draft: (form: Form, cases: CaseList) => Draft;
  /** The fields for a pasted definition, apart from its options, if it is of this tab's kind. */
  readonly valuesOf?: (pasted: Definition) => TabValues | undefined;
}

export const HEADERS: FieldSpec = {
  name: 'headers',
  label: 'Headers',
  kind: 'lines',
  placeholder: 'Name: value',
  rows: 2,
};

export const BODY: FieldSpec = {
  name: 'body',
  parameter: 'wire.template',
  label: 'Body',
  kind: 'body',
  rows: 7,
  placeholder: 'Type, or drop a file here',
};

type FormContent = Pick<Content, 'headers' | 'body'>;

/** Whether a file is a template in UTF-16 or UTF-32, whose zero bytes hide its placeholders. */
function isWideTemplate(bytes: Uint8Array): boolean {
  try {
    return bytes.includes(0) && /\{[{%]/.test(decodeTextFile(bytes, ''));
  } catch {
    return false;
  }
}

export function formContent(form: Form): FormContent {
  const body = form.field('body').bytes;
  // A file that was chosen before the body became a template has kept its bytes.
  if (form.templateKind() !== '0' && fileNames.has(body) && isWideTemplate(body)) {
    throw new FieldError('body', 'No placeholder is found in UTF-16. Choose the file again, to have it converted.');
  }
  return { headers: form.headers(), body };
}

export const contentValues = ({ headers, body }: FormContent): Values => ({ headers: headerLines(headers), body });
