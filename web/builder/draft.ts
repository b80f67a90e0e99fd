// A draft is the definition in a tab's fields. Environment variables stand in for secrets, which the page never asks for.
import type { CaseDefinition } from '../../lambdas/shared/definition/cases.ts';
import { type EchoDefinition, writeEcho } from '../../lambdas/shared/definition/echo.ts';
import { type GadgetDefinition, writeGadget } from '../../lambdas/shared/definition/gadget.ts';
import type { ReqOptions } from '../../lambdas/shared/definition/option-inputs.ts';
import { optionsOf } from '../../lambdas/shared/definition/options.ts';
import {
  type PshbPingDefinition,
  type PshbSubDefinition,
  writePshbPing,
  writePshbSub,
} from '../../lambdas/shared/definition/pshb.ts';
import { simplestWrapping } from '../../lambdas/shared/definition/read.ts';
import { type ReqDefinition, writeReq } from '../../lambdas/shared/definition/req.ts';
import { type Source, splitFor } from '../../lambdas/shared/query/source.ts';
import { sourceOf } from '../../lambdas/shared/wrap/open.ts';
import { ROUTES } from '../../lib/build.ts';

export type Draft = (
  | {
      readonly kind: 'echo';
      readonly definition: Omit<EchoDefinition, 'cases'> & { readonly cases?: readonly CaseDefinition[] };
    }
  | { readonly kind: 'gadget'; readonly definition: GadgetDefinition }
  | { readonly kind: 'req'; readonly definition: ReqDefinition }
  | { readonly kind: 'pshbPing'; readonly definition: PshbPingDefinition }
  | { readonly kind: 'pshbSub'; readonly definition: PshbSubDefinition }
) & {
  /** Whether `${NAME}` is a variable in every field, and not only in secrets. */
  readonly hasVariables?: boolean;
  /** The short link's name. */
  readonly name?: string | undefined;
};

export const VARIABLE = /\$\{([A-Z_][A-Z\d_]*)\}/g;

export const variable = (name: string): string => `\${${name}}`;

/** Valid as hex, base64 and text, so that every sender accepts it. */
const DUMMY_SECRET = '0'.repeat(64);
const DUMMY_TARGET = 'https://target.invalid/hook';
const LEADING_VARIABLE = new RegExp(`^${VARIABLE.source}`);

/** The draft's secret options, with `change` applied to each value. */
export function mapSecrets({ kind, definition }: Draft, change: (secret: string) => string): ReqOptions {
  const options: ReqOptions = definition;
  const secrets = optionsOf(kind).filter((option) => option.kind === 'secret' && options[option.field] !== undefined);
  return Object.fromEntries(
    secrets.map(({ field, repeats }) => {
      const changed = [options[field]].flat().map((secret) => change(String(secret)));
      return [field, repeats ? changed : changed[0]];
    }),
  );
}

function queryOf(draft: Draft, changeSecret: (secret: string) => string): string {
  const secrets = mapSecrets(draft, changeSecret);
  switch (draft.kind) {
    case 'echo':
      return writeEcho({ ...draft.definition, ...secrets });
    case 'gadget':
      return writeGadget({ ...draft.definition, ...secrets });
    case 'pshbPing':
      return writePshbPing({ ...draft.definition, ...secrets });
    case 'pshbSub':
      return writePshbSub({ ...draft.definition, ...secrets });
    case 'req': {
      const { url } = draft.definition;
      const target = draft.hasVariables ? url.replace(LEADING_VARIABLE, DUMMY_TARGET) : url;
      return writeReq({ ...draft.definition, ...secrets, url: target });
    }
  }
}

/** Compares two drafts, ignoring the values of their secrets. */
export function isSameDraft(one: Draft, other: Draft): boolean {
  return one.kind === other.kind && queryOf(one, () => 'secret') === queryOf(other, () => 'secret');
}

/** Only a short link's echo sees its caller's headers. */
const filtersOnHeaders = ({ kind, definition }: Draft): boolean =>
  kind === 'echo' &&
  (definition.cases ?? []).flatMap((one) => one.if ?? []).some((filter) => /^\s*header\./.test(filter));

/** The draft as the service would get it, in the least wrapping that it needs, with dummy values for variables. */
export function sourceOfDraft(draft: Draft): Source {
  const route = ROUTES[draft.kind];
  const query = queryOf(draft, (secret) => secret.replace(VARIABLE, DUMMY_SECRET));
  const needed = filtersOnHeaders(draft) ? 'short' : simplestWrapping(splitFor(route, query));
  return sourceOf(route, query, needed === 'plain' && draft.hasVariables ? 'sealed' : needed);
}

/** Puts the variables back into a target URL that was built from dummy values. */
export function shownTarget(draft: Draft, href: string): string {
  if (draft.kind !== 'req' || !draft.hasVariables) return href;
  const [leading = DUMMY_TARGET] = LEADING_VARIABLE.exec(draft.definition.url) ?? [];
  return href.replace(DUMMY_TARGET, () => leading).replace(/\$%7B(\w+)%7D/g, (_, name) => variable(name));
}
