// Builds a definition from flags, for the command line and the definitions file alike.
import { hideQuoted, quote, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { parseStatus } from '../../lambdas/shared/base/status.ts';
import type { CaseDefinition } from '../../lambdas/shared/definition/cases.ts';
import { writeEcho } from '../../lambdas/shared/definition/echo.ts';
import { writeGadget } from '../../lambdas/shared/definition/gadget.ts';
import type { ReqOptions } from '../../lambdas/shared/definition/option-inputs.ts';
import { optionsOf } from '../../lambdas/shared/definition/options.ts';
import { DEFAULT_HUB, parseVerify, writePshbPing, writePshbSub } from '../../lambdas/shared/definition/pshb.ts';
import { writeReq } from '../../lambdas/shared/definition/req.ts';
import { loadAndCheck } from '../../lambdas/shared/messages/check.ts';
import type { Wrapping } from '../../lambdas/shared/query/source.ts';
import { splitPair } from '../../lambdas/shared/query/split.ts';
import { sourceOf } from '../../lambdas/shared/wrap/open.ts';
import { ROUTES } from '../../lib/build.ts';
import { UsageError } from '../terminal/io.ts';
import { BUILD_COMMANDS, type BuildKind } from './commands.ts';
import { readCurlFlags } from './content.ts';
import { blameFlag, FlagError, type FlagReader, type GivenFlag, isUserError } from './flag-reader.ts';
import { checkOptions, readOptions } from './options.ts';

type Writer = (given: FlagReader, options: ReqOptions, args: readonly string[]) => Promise<string>;

function readHub(given: FlagReader) {
  const extra = given.values('extra').map((field) => splitPair(field, String));
  return { hub: given.value('hub') ?? DEFAULT_HUB, extra };
}

function readNumber(given: FlagReader, flag: string): number | undefined {
  const text = given.value(flag);
  if (text === undefined) return undefined;
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text);
  throw new FlagError(flag, `--${flag} is ${quote(text)}. Give a number.`);
}

async function readAnswer(given: FlagReader) {
  const status = await blameFlag('status', () => given.value('status')?.split(',').map(parseStatus));
  const { headers, body } = await readCurlFlags(given);
  return { status, headers, body };
}

const TEMPLATE_FLAGS = ['template', 'liquid', 'no-template', 'no-liquid'];

async function readCase(echo: FlagReader, parts: readonly GivenFlag[]): Promise<CaseDefinition> {
  const inherits = !parts.some(({ name }) => TEMPLATE_FLAGS.includes(name));
  const given = echo.with(inherits ? [...parts, ...echo.all(...TEMPLATE_FLAGS)] : parts);
  const { delay, template = false, liquid, if: filters } = await readOptions(given, 'req');
  const [route, times] = [given.value('route'), readNumber(given, 'times')];
  return { route, if: filters, times, delay, template, liquid, ...(await readAnswer(given)) };
}

async function readCases(given: FlagReader): Promise<(CaseDefinition | string)[]> {
  const cases: (CaseDefinition | string)[] = [];
  for (const flag of given.all('case', 'cases')) {
    try {
      cases.push(await (flag.parts ? readCase(given, flag.parts) : given.line(flag)));
    } catch (cause) {
      if (!isUserError(cause)) throw cause;
      throw new FlagError(flag.name, `In case ${cases.length + 1}, ${cause.message}`, { cause });
    }
  }
  return cases;
}

const WRITERS: Record<BuildKind, Writer> = {
  echo: async (given, options) =>
    writeEcho({ ...options, ...(await readAnswer(given)), cases: await readCases(given) }),
  async req(given, options, args) {
    const { url, method: named, headers, body, hasBody } = await readCurlFlags(given, args);
    if (url === undefined) throw new UsageError("missing required argument 'url'. Give the target, --url or --curl.");
    if (url === '' || url.startsWith('?'))
      throw new UsageError("The target's URL is empty. If it comes from a variable, set that variable.");
    if (options.redirect && given.has('location')) {
      throw new FlagError('location', '--location and --redirect do not go together. Keep one.');
    }
    const method = named ?? (hasBody ? 'POST' : options.forward ? undefined : 'GET');
    return writeReq({ ...options, method, url, headers, body });
  },
  gadget: async (_, options, [destinationUrl = '']) => writeGadget({ ...options, destinationUrl }),
  ping: async (given, options, topic) => writePshbPing({ ...options, ...readHub(given), topic }),
  async sub(given, options, [topic = '']) {
    const secret = given.all('hub-secret').at(-1);
    return writePshbSub({
      ...options,
      ...readHub(given),
      topic,
      mode: given.has('unsubscribe') ? 'unsubscribe' : 'subscribe',
      callback: given.value('callback') ?? '',
      verify: await blameFlag('verify', () => given.values('verify').map(parseVerify)),
      leaseSeconds: readNumber(given, 'lease-seconds'),
      secret: secret && (await given.line(secret)),
      verifyToken: given.value('verify-token'),
    });
  },
};

/** The parameters that are no options, each with the flags that may have written it. */
const FLAGS_OF_PARAMETER = {
  case: ['case', 'cases'],
  'wire.case': ['case', 'cases'],
  method: ['request'],
  body: ['json', 'data'],
  header: ['header'],
  hub: ['hub'],
  extra: ['extra'],
  callback: ['callback'],
  lease_seconds: ['lease-seconds'],
  secret: ['hub-secret'],
};

/** The first parameter that an error's message names is the faulty one. */
function flagAtFault({ message, code }: UrlwireError, kind: BuildKind, given: FlagReader): string | undefined {
  const options = optionsOf(BUILD_COMMANDS[kind].definition).map(({ name, flag }) => [name, [flag]] as const);
  const flagsOf = new Map<string, readonly string[]>([...Object.entries(FLAGS_OF_PARAMETER), ...options, ['url', []]]);
  const named = hideQuoted(message)
    .match(/\w+(?:\.\w+)?/g)
    ?.find((word) => flagsOf.has(word));
  const parameter = named ?? (code === 'bad-template' ? 'body' : '');
  return flagsOf.get(parameter)?.find((flag) => given.has(flag));
}

/**
 * Writes a definition, and checks it as the service would.
 *
 * @param wrapping the kind of URL that will hold it
 * @returns its route and query. Warnings are added to those of `given`
 * @throws FlagError where one flag is at fault, and otherwise UrlwireError
 */
export async function buildDefinition(kind: BuildKind, args: readonly string[], given: FlagReader, wrapping: Wrapping) {
  const { definition } = BUILD_COMMANDS[kind];
  const route = ROUTES[definition];
  const options = await readOptions(given, definition);
  checkOptions(options, definition, wrapping);
  try {
    const query = await WRITERS[kind](given, options, args);
    const source = sourceOf(route, query, wrapping);
    await loadAndCheck(source);
    given.warnings.push(...source.warnings);
    return query ? `${route}?${query}` : route;
  } catch (cause) {
    if (!(cause instanceof UrlwireError)) throw cause;
    const flag = cause.status === 400 ? flagAtFault(cause, kind, given) : undefined;
    throw flag === undefined ? cause : new FlagError(flag, cause.message, { cause });
  }
}
