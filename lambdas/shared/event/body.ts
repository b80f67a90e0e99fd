// A call's body as text, as JSON, as a form and as a feed. Each is read when it is first asked for, and only once.

import { stringOfUnits, textOf } from '../base/bytes.ts';
import { charsetOf, decodeJsonBody } from '../base/charset.ts';
import { UrlwireError } from '../base/errors.ts';
import { JsonValue, readJson } from '../base/json.ts';
import { jsonFault, placeIn } from '../base/json-scanner.ts';
import { lazy } from '../base/lazy.ts';
import { decompress } from './decompress.ts';
import { EncodedFields, type Fields } from './encoded-fields.ts';
import type { ReadFeed } from './feed/read.ts';
import type { Path } from './path.ts';

export const bodyReaders = lazy('The reader of feeds and multipart', () => import('./readers.lazy.ts'));

export interface SentBody {
  /** By lower-case name. Values are byte strings. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: Uint8Array;
  /** What a compressed body holds, for a browser, which cannot work that out. */
  readonly decompressed?: Uint8Array | undefined;
}

const mayBeMultipart = (body: Uint8Array, contentType = ''): boolean =>
  /^multipart\/form-data/i.test(contentType) || /^(?:\xef\xbb\xbf)?--/.test(stringOfUnits(body.subarray(0, 5)));

/** What a body holds, or else why it is broken. With neither, the body is of another kind. */
interface Parsed<Value> {
  readonly value?: Value | undefined;
  readonly fault?: UrlwireError;
}

function attempt<Value>(read: () => Value | undefined): Parsed<Value> {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof UrlwireError && error.code === 'unreadable-event') return { fault: error };
    throw error;
  }
}

const JSON_TYPE = /^[^;]*[/+]json\s*(?:;|$)/i;

type Feed = ReadFeed & { readonly json: JsonValue };

export class EventBody {
  readonly #incoming: SentBody;
  readonly #arrivedAt: number;
  #text: string | undefined;
  #content: Parsed<Uint8Array> | undefined;
  #form: Fields | undefined;
  #json: Parsed<JsonValue> | undefined;
  #feed: Parsed<Feed> | undefined;
  #parsed: { text: string; value: JsonValue | undefined } | undefined;

  readonly #parse = (text: string): JsonValue | undefined => {
    if (this.#parsed?.text !== text) this.#parsed = { text, value: readJson(text) };
    return this.#parsed.value;
  };

  constructor(incoming: SentBody, arrivedAt: number) {
    this.#incoming = incoming;
    this.#arrivedAt = arrivedAt;
  }

  get #type(): string | undefined {
    return this.#incoming.headers['content-type'];
  }

  /** A body that does not decompress is read as it came, since a proxy may have done that and left the header. */
  get #bytes(): Uint8Array {
    const { body, headers, decompressed } = this.#incoming;
    this.#content ??= attempt(() => decompressed ?? decompress(body, headers['content-encoding']));
    return this.#content.value ?? body;
  }

  /** The bytes as they came. */
  get text(): string {
    this.#text ??= textOf(this.#incoming.body);
    return this.#text;
  }

  get form(): Fields {
    const [bytes, type] = [this.#bytes, this.#type];
    this.#form ??=
      (bytes.length > 0 && mayBeMultipart(bytes, type) && bodyReaders.module.readMultipart(bytes, type)) ||
      new EncodedFields(bytes, charsetOf(type));
    return this.#form;
  }

  get json(): JsonValue | undefined {
    this.#json ??= this.#readJson();
    return this.#json.value;
  }

  #readJson(): Parsed<JsonValue> {
    const text = decodeJsonBody(this.#bytes, this.#type);
    const value = this.#parse(text) ?? readJson(this.form.get('payload') ?? '');
    const fault = !value && JSON_TYPE.test(this.#type ?? '') && text.trim() !== '' && jsonFault(text);
    if (!fault) return { value };
    const message = `The body is not valid JSON: at ${placeIn(text, fault.offset)}, ${fault.problem}.`;
    return { fault: new UrlwireError('unreadable-event', message) };
  }

  get feed(): Feed | undefined {
    this.#feed ??= attempt(() => {
      if (this.#bytes.length === 0) return undefined;
      const feed = bodyReaders.module.readFeed(this.#bytes, this.#type, this.#arrivedAt, this.#parse);
      return feed && { ...feed, json: JsonValue.of(feed.value) };
    });
    return this.#feed.value;
  }

  /** Remarks on the parts that have been read so far. */
  get notes(): readonly string[] {
    return this.#feed?.value?.notes ?? [];
  }

  /** Why the body cannot be read as the root of a path needs it, though it claims to be of that kind. */
  faultAs(root: Path['root'] | undefined): UrlwireError | undefined {
    if (root !== 'json' && root !== 'form' && root !== 'feed') return undefined;
    const isRead = this[root] !== undefined;
    if (this.#content?.fault || isRead) return this.#content?.fault;
    return (root === 'feed' ? this.#feed : this.#json)?.fault;
  }
}
