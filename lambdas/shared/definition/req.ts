import { quote, UrlwireError } from '../base/errors.ts';
import { isToken } from '../base/headers.ts';
import { parseSign } from '../event/from.ts';
import { encodeFields } from '../query/fields.ts';
import { missing, Parameters } from '../query/parameters.ts';
import { isTrusted, listNames, type Source } from '../query/source.ts';
import { checkHttpUrl, decodeUrl, isWrittenRaw } from '../query/urls.ts';
import type { Content } from '../template/content.ts';
import { checkTemplates } from '../template/fill.ts';
import { CONTENT_OPTIONS, type ContentDefinition, contentFields, readContent } from './content.ts';
import type { ReqOptions } from './option-inputs.ts';
import type { Options } from './options.ts';
import { checkOutgoing } from './outgoing.ts';
import { optionReader } from './read-options.ts';
import { optionFields } from './write-options.ts';

export interface ReqDefinition extends ContentDefinition, ReqOptions {
  /** Required, except with `forward` in an unsealed URL. */
  readonly method?: string | undefined;
  /** The target: an absolute http or https URL. */
  readonly url: string;
}

export interface Req extends Pick<Content, 'headers' | 'body'>, Options {
  readonly method: string | undefined;
  readonly url: string;
}

export const FORM_TYPE = 'application/x-www-form-urlencoded';

const OPTION_READER = optionReader('req');
const NAMES = ['method', 'url', 'body', ...CONTENT_OPTIONS, ...OPTION_READER.names];

function readMethod(parameters: Parameters, forward: boolean, trusted: boolean): string | undefined {
  const written = parameters.one('method');
  if (written === undefined && forward && trusted) {
    throw new UrlwireError(
      'missing-parameter',
      'method is missing. A sealed URL or short link lends out its credentials, so it must name one, as in method=GET or -X GET.',
    );
  }
  if (written === undefined && forward) return undefined;
  if (written === undefined) return missing('method', "GET, or pass on the caller's with wire.forward=1");
  const method = written.toUpperCase();
  if (isToken(written) && method !== 'CONNECT') return method;
  throw new UrlwireError('bad-parameter', `method is ${quote(written)}. Use one such as GET or POST; not CONNECT.`);
}

/** In `url=http://a/?x=1&y=2`, the original took `y` for a header, which is seldom what the writer meant. */
function warnOfRawAmpersand(source: Source): void {
  const at = source.parameters.findIndex(({ key, raw }) => key === 'url' && isWrittenRaw(raw) && raw.includes('?'));
  const following = at < 0 ? [] : source.parameters.slice(at + 1).filter(({ key }) => !NAMES.includes(key));
  if (following.length === 0) return;
  const names = listNames(following.map(({ name }) => name));
  source.warnings.push(`Sent as headers: ${names}. If they belong to the query of url, write each & there as %26.`);
}

export function readReq(source: Source): Req {
  const parameters = new Parameters(source.parameters, NAMES);
  const options = OPTION_READER.read(parameters, source.wrapping);
  const method = readMethod(parameters, options.forward, isTrusted(source.wrapping));
  const url = parameters.required('url', 'https://example.com/', decodeUrl).trim();
  // `Object.assign`, since spreading into an object that has fields already is slow.
  const req = Object.assign({ method, url }, readContent(parameters), options);
  checkOutgoing(req);
  if (req.sign !== undefined) parseSign(req.sign);
  if (!req.template) checkHttpUrl('url', req.url);
  checkTemplates(req, FORM_TYPE);
  warnOfRawAmpersand(source);
  return req;
}

export function writeReq(req: ReqDefinition): string {
  return encodeFields([['method', req.method], ['url', req.url], ...contentFields(req, optionFields('req', req))]);
}
