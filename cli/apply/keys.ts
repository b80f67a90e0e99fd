// What an entry of the definitions file may hold: the long flags of the command that its kind is named after.
import { OPTIONS } from '../../lambdas/shared/definition/options.ts';
import { ANSWER_FLAGS, BUILD_COMMANDS, type BuildCommand, type BuildKind, type Flag } from '../building/commands.ts';
import { FOLLOW_FLAGS } from '../follow/message.ts';

export type EntryKind = BuildKind | 'follow';

export type EntryShape = Pick<BuildCommand, 'argument' | 'flags'>;

const CASES: Flag = {
  name: 'cases',
  takes: 'case',
  repeats: true,
  help: 'other answers; the first that matches is given',
  keys: [
    { name: 'route', takes: 'route', help: 'a path, and before it a method if that matters: GET /users/:id' },
    { name: 'if', takes: 'filter', repeats: true, help: 'match only if this filter holds' },
    { name: 'times', takes: 'n', help: 'match only this many calls' },
    ...ANSWER_FLAGS,
    ...BUILD_COMMANDS.echo.flags.filter(({ name }) => ['delay', 'template', 'liquid'].includes(name)),
  ],
};

export const ENTRY_KINDS: Readonly<Record<EntryKind, EntryShape>> = {
  ...BUILD_COMMANDS,
  echo: { flags: BUILD_COMMANDS.echo.flags.map((flag) => (flag.name === 'case' ? CASES : flag)) },
  // `--url` and `--curl` give the target, which is the value of `req` here.
  req: {
    ...BUILD_COMMANDS.req,
    flags: BUILD_COMMANDS.req.flags.filter(({ name }) => name !== 'url' && name !== 'curl'),
  },
  follow: { argument: { usage: '<feed>', help: 'a feed, a page or a YouTube channel' }, flags: FOLLOW_FLAGS },
};

export const isEntryKind = (key: string): key is EntryKind => Object.hasOwn(ENTRY_KINDS, key);

export const SECRET_KEYS = ['hub-secret', ...OPTIONS.filter(({ kind }) => kind === 'secret').map(({ flag }) => flag)];

/** The keys that may have written each field of a definition. A field that is not here is the entry's argument. */
export const KEYS_OF_FIELD: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(OPTIONS.map(({ field, flag }) => [field, [flag]])),
  method: ['request'],
  headers: ['header', 'user', 'cookie', 'user-agent', 'referer'],
  body: ['data', 'json', 'data-raw', 'data-binary', 'data-urlencode'],
  status: ['status'],
  cases: ['cases'],
  hub: ['hub'],
  extra: ['extra'],
  mode: ['unsubscribe'],
  callback: ['callback'],
  verify: ['verify'],
  leaseSeconds: ['lease-seconds'],
  secret: ['hub-secret'],
  verifyToken: ['verify-token'],
};

/** The key for something that is called otherwise in a URL or in the library, as `order` and `headers` are. */
export function keyMeant(written: string): string | undefined {
  const option = OPTIONS.find(({ name }) => name === written || name === `wire.${written}`);
  return option?.flag ?? KEYS_OF_FIELD[written]?.[0];
}
