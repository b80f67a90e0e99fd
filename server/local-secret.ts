import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UrlwireError } from '../lambdas/shared/base/errors.ts';
import { JsonValue } from '../lambdas/shared/base/json.ts';
import { checkSecret } from '../lambdas/shared/wrap/keys.ts';
import { catchCode, createDurably } from './durable-file.ts';
import type { ServeOptions } from './options.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

const FILE_VERSION = 1;

const secretPath = (dataDir: string): string => join(dataDir, 'secret.json');
const newSecret = (): string => randomBytes(33).toString('base64url');

/** An empty variable is refused like a short one, since it usually comes from a failed lookup. */
export function secretsFromEnvironment({ URLWIRE_KEY, URLWIRE_PREVIOUS_KEY }: Environment) {
  return {
    secret: URLWIRE_KEY === undefined ? undefined : checkSecret(URLWIRE_KEY, 'URLWIRE_KEY'),
    previousSecret: URLWIRE_PREVIOUS_KEY ? checkSecret(URLWIRE_PREVIOUS_KEY, 'URLWIRE_PREVIOUS_KEY') : undefined,
  };
}

export function readStoredSecret(dataDir: string): string | undefined {
  const path = secretPath(dataDir);
  const text = catchCode('ENOENT', undefined, () => readFileSync(path, 'utf8'));
  if (text === undefined) return undefined;
  const fields = JsonValue.parse(text);
  const secret = fields?.get('version')?.json === String(FILE_VERSION) ? fields.get('secret')?.text : undefined;
  if (secret !== undefined) return checkSecret(secret, `The secret in ${path}`);
  throw new Error(`${path} is damaged, or from a newer urlwire. Restore it: a new secret would open no earlier seal.`);
}

/** When two processes get here at once, one file wins and both read it. */
export function storedSecret(dataDir: string): string {
  const present = readStoredSecret(dataDir);
  if (present !== undefined) return present;
  createDurably(secretPath(dataDir), `${JSON.stringify({ version: FILE_VERSION, secret: newSecret() })}\n`);
  return storedSecret(dataDir);
}

/** Checks the secrets that are given. Nothing is generated, or written, until a call needs the secret. */
export function localSecrets(options: ServeOptions, dataDir: string | undefined) {
  const inherited = options.secret === undefined ? secretsFromEnvironment(process.env) : undefined;
  let { secret = inherited?.secret, previousSecret = inherited?.previousSecret } = options;
  if (secret !== undefined) checkSecret(secret, 'secret');
  if (previousSecret !== undefined) checkSecret(previousSecret, 'previousSecret');

  function current(): string {
    try {
      secret ??= dataDir === undefined ? newSecret() : storedSecret(dataDir);
      return secret;
    } catch (cause) {
      throw new UrlwireError('secret-unavailable', 'The server cannot keep its secret in its data folder.', { cause });
    }
  }
  const all = async () => (previousSecret === undefined ? [current()] : [current(), previousSecret]);
  return { current, all };
}
