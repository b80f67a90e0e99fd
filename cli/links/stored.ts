// Reads the `url` of a stored link, which is a route and its query.

import { OPTIONS } from '../../lambdas/shared/definition/options.ts';
import { prepare } from '../../lambdas/shared/definition/prepare.ts';
import { type Definition, readDefinition } from '../../lambdas/shared/definition/read.ts';
import { splitUrl } from '../../lambdas/shared/query/address.ts';
import { splitFor } from '../../lambdas/shared/query/source.ts';
import { decodeUrl, originOf } from '../../lambdas/shared/query/urls.ts';
import type { StoredLink } from '../../lambdas/storage/api.ts';
import { linkSource } from '../../lambdas/storage/link-record.ts';

export async function readStored(url: string): Promise<Definition> {
  const source = linkSource({ url, expires: null });
  await prepare(source);
  return readDefinition(source);
}

export function parametersOf(url: string) {
  const { route, query } = splitUrl(url);
  return splitFor(route, query);
}

/** The flags of the options that a stored definition has. */
export function flagsIn(url: string): string[] {
  const parameters = parametersOf(url);
  const isIn = (name: string, word: string | undefined) =>
    parameters.some(({ key, raw }) => key === name.toLowerCase() && (word ?? raw) === raw);
  return OPTIONS.filter(({ name, word }) => isIn(name, word)).map(({ flag }) => `--${flag}`);
}

export const keepsCalls = ({ url }: StoredLink): boolean =>
  flagsIn(url).some((flag) => flag === '--keep' || flag === '--retry');

const TARGET_KEYS: Readonly<Record<string, string>> = {
  '/req': 'url',
  '/pshbping': 'hub',
  '/pshbsub': 'hub',
  '/generateUrlGadget': 'destinationurl',
};

/** With any user and password. Empty if the definition has no target. */
export function targetOrigin(url: string): string {
  const target = parametersOf(url).find(({ key }) => key === TARGET_KEYS[splitUrl(url).route]);
  return originOf(decodeUrl(target?.raw ?? '').trim());
}
