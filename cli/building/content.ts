// The request that curl's flags describe, or the headers and body of an echo or a sample event.
import mime from 'mime/lite';
import { bytesOf, isText, textOf } from '../../lambdas/shared/base/bytes.ts';
import { addUnlessSet, parseHeaderLine } from '../../lambdas/shared/base/headers.ts';
import { isJson } from '../../lambdas/shared/base/json.ts';
import type { CurlOption } from '../../lib/curl/flags.ts';
import { readCurl } from '../../lib/curl/read.ts';
import { type CurlRequest, type Files, requestOf } from '../../lib/curl/request.ts';
import { CURL_FLAGS } from './commands.ts';
import { blameFlag, type FlagReader, fileOf, type GivenFlag } from './flag-reader.ts';

function sniffType(body: Uint8Array): string | undefined {
  const text = textOf(body);
  if (/^\s*<(?:!doctype html|html[\s>])/i.test(text)) return 'text/html';
  if (!isText(body)) return 'application/octet-stream';
  return /^\s*[[{]/.test(text) && isJson(text) ? 'application/json' : undefined;
}

/** A file that is not UTF-8 gets no charset, so that its own byte-order mark or `<meta>` decides. */
function inferType(path: string, body: Uint8Array): string | undefined {
  const type = (path.includes('.') ? mime.getType(path) : null) ?? sniffType(body);
  return type?.startsWith('text/') && isText(body) ? `${type}; charset=utf-8` : type;
}

async function headerOptions(given: FlagReader, flag: GivenFlag): Promise<CurlOption[]> {
  const text = await given.text(flag);
  const lines = fileOf(flag) === undefined ? [text] : text.split(/\r\n?|\n/).filter((line) => line.trim() !== '');
  return blameFlag(flag.name, () => lines.map((line) => ['header', parseHeaderLine(line).join(': ')]));
}

/** JSON and templates are text, however their file was saved. Any other body keeps its bytes. */
function readBody(given: FlagReader, flag: GivenFlag): Promise<Uint8Array> {
  const isRead = flag.name === 'json' || given.has('template') || given.has('liquid');
  return isRead ? given.text(flag).then(bytesOf) : given.bytes(flag);
}

const BODY_FLAGS = ['data', 'data-binary', 'json'];

async function ownOptions(given: FlagReader, flag: GivenFlag): Promise<CurlOption[]> {
  const { name, value = '' } = flag;
  if (name === 'header') return headerOptions(given, flag);
  if (BODY_FLAGS.includes(name)) return [['data-raw', textOf(await readBody(given, flag))]];
  return [[name, name === 'data-urlencode' && flag.literal && !value.includes('=') ? `=${value}` : value]];
}

async function pastedOptions(given: FlagReader): Promise<CurlOption[]> {
  const flag = given.all('curl').at(-1);
  if (!flag) return [];
  const { options, warnings } = await blameFlag('curl', async () => readCurl(await given.text(flag)));
  given.warnings.push(...warnings);
  return options;
}

/** The files that a pasted command or `--data-urlencode` names. */
function filesOf(given: FlagReader, pasted: readonly CurlOption[]): Files {
  const flagFor = (file: string): GivenFlag => {
    const [name] = pasted.find(([, value]) => value.endsWith(`@${file}`)) ?? [];
    if (name) given.warnings.push(`The curl command names the file ${file}, whose content is now in the definition.`);
    return { name: name ?? 'data-urlencode', value: `@${file}` };
  };
  return { bytes: (file) => readBody(given, flagFor(file)), text: (file) => given.text(flagFor(file)) };
}

/** @param urls the command's arguments */
export async function readCurlFlags(given: FlagReader, urls: readonly string[] = []): Promise<CurlRequest> {
  const flags = [
    ...given.all('request', 'header', 'data', ...CURL_FLAGS.map(({ name }) => name)),
    ...given.all('json').slice(-1),
  ];
  const pasted = await pastedOptions(given);
  const own = await Promise.all(flags.map((flag) => ownOptions(given, flag)));
  const options = [...urls.map((url): CurlOption => ['url', url]), ...pasted, ...own.flat()];
  const request = await requestOf(options, filesOf(given, pasted));
  const isOnlyPart = options.filter(([name]) => /^(?:data|json)/.test(name)).length === 1;
  const [file] = isOnlyPart ? flags.filter(({ name }) => BODY_FLAGS.includes(name)).map(fileOf) : [];
  const type = given.has('json') ? 'application/json' : file && request.hasBody && inferType(file, request.body);
  if (type) addUnlessSet(request.headers, 'Content-Type', type);
  return request;
}
