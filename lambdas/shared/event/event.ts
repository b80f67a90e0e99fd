import { bytesOf, textOfByteString, wellFormed } from '../base/bytes.ts';
import { UrlwireError } from '../base/errors.ts';
import { type Header, isPlatformHeader, joinHeaders, toWire } from '../base/headers.ts';
import type { JsonValue } from '../base/json.ts';
import { memoize } from '../base/memoize.ts';
import type { Source } from '../query/source.ts';
import { EventBody, type SentBody } from './body.ts';
import { EncodedFields, type Fields, type FormPart } from './encoded-fields.ts';
import type { Path } from './path.ts';

/** What a caller sent. */
export interface Incoming extends SentBody {
  readonly method: string;
  readonly query: string;
  /** The decoded path below the route or the link, without its first slash. */
  readonly below?: string | undefined;
  /** In Unix milliseconds, for a call that is read later than it came. */
  readonly arrivedAt?: number | undefined;
}

/** The call as a definition's templates and filters see it. Packing hides nothing, so a packed query counts too. */
export function visibleRequest({ wrapping, query, below }: Source, incoming: Incoming): Incoming {
  const seen = below && incoming.below === undefined ? { ...incoming, below } : incoming;
  return wrapping === 'packed' ? { ...seen, query: `${seen.query}&${query}` } : seen;
}

/** The headers of a sample event, as a server would deliver them. */
export const incomingHeaders = (headers: readonly Header[]): Incoming['headers'] => joinHeaders(headers.map(toWire));

export type Value = string | JsonValue;

/** Senders that cut a message to a length leave half an emoji behind; it must not become a stray byte. */
const wellFormedText = memoize(({ text }: JsonValue) => wellFormed(text));

export const textOfValue = (value: Value): string => (typeof value === 'string' ? value : wellFormedText(value));

/** Far more than any real path needs. An event could otherwise offer a million ways to split a path into keys. */
const MAX_LOOKUPS = 200;

/** A key may hold dots, as `app.kubernetes.io/name` does, so where a shorter key leads nowhere, a longer is tried. */
function descend(root: JsonValue | undefined, segments: readonly string[]): JsonValue | undefined {
  let lookups = 0;
  const from = (value: JsonValue, start: number): JsonValue | undefined => {
    if (start === segments.length) return value;
    const last = value.type === 'object' ? segments.length : start + 1;
    for (let end = start + 1; end <= last && lookups++ < MAX_LOOKUPS; end++) {
      const member = value.get(segments.slice(start, end).join('.'));
      const found = member && from(member, end);
      if (found) return found;
    }
    return undefined;
  };
  return root && from(root, 0);
}

/** Whether paths never see the header with this lower-case name. */
export const isHiddenHeader = (key: string): boolean =>
  key === 'cookie' || key === 'authorization' || isPlatformHeader(key);

const randomHex = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(32)), (byte) => (byte % 16).toString(16)).join('');

/** Version 4. Browsers have `crypto.randomUUID` only in a secure context. */
const uuidOf = (hex: string): string => hex.replace(/(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');

/** What paths see besides the incoming call. */
export interface EventScope {
  /** The element that `wire.each` made this call of. */
  readonly item?: JsonValue | undefined;
  /** The decoded segments that a case's route named. */
  readonly params?: ReadonlyMap<string, string> | undefined;
  /** A kept call's hash, in hex. `uuid` is made of it, and so is the same in every try; without it, `uuid` is random. */
  readonly callHash?: string | undefined;
  /** `header` is empty, for an answer that a cache could give to another caller. */
  readonly hidesHeaders?: boolean | undefined;
  /** The lower-case name of a header that holds the sender's token, which paths never see. */
  readonly secretHeader?: string | undefined;
}

const SCOPED_ROOTS: readonly Path['root'][] = ['item', 'params', 'uuid', 'header'];

const MAX_NOTES = 10;

/** What all the scopes of one call share. */
interface Reading {
  readonly arrivedAt: number;
  readonly body: EventBody;
  /** The values that are the same in every scope. */
  readonly found: Map<string, Value | undefined>;
  query?: Fields;
  random?: string;
  notes?: Set<string>;
}

/**
 * Looks paths up in an incoming call. Nothing is parsed or decoded twice, however many paths ask for it.
 * Multipart and feeds can be read once `bodyReaders` is loaded.
 */
export class WebhookEvent {
  readonly incoming: Incoming;
  readonly #scope: EventScope;
  readonly #reading: Reading;
  readonly #found = new Map<string, Value | undefined>();

  constructor(incoming: Incoming, scope: EventScope = {}, reading?: Reading) {
    const arrivedAt = reading?.arrivedAt ?? incoming.arrivedAt ?? Date.now();
    this.incoming = incoming;
    this.#scope = scope;
    this.#reading = reading ?? { arrivedAt, body: new EventBody(incoming, arrivedAt), found: new Map() };
  }

  /** The same call, with the same reading of its body, its `now` and its notes. */
  with(scope: EventScope): WebhookEvent {
    return new WebhookEvent(this.incoming, { ...this.#scope, ...scope }, this.#reading);
  }

  find(path: Path): Value | undefined {
    const key = path.root === 'header' ? path.written.toLowerCase() : path.written;
    const found = SCOPED_ROOTS.includes(path.root) ? this.#found : this.#reading.found;
    if (!found.has(key)) found.set(key, this.#read(path));
    return found.get(key);
  }

  /** Throws if the path needs a body that is broken, which a filter must not take for one that lacks the value. */
  checkReadable({ root }: Path): void {
    const fault = this.#reading.body.faultAs(root);
    if (fault) throw fault;
  }

  /** The list that `wire.each` names, unless it is missing or null. */
  list(path: Path): JsonValue | undefined {
    this.checkReadable(path);
    const list = this.find(path);
    if (!list || (typeof list === 'object' && list.type === 'null')) return undefined;
    if (typeof list === 'object' && list.type === 'array') return list;
    const kind = typeof list === 'string' || list.type === 'string' ? 'a text' : `a JSON ${list.type}`;
    throw new UrlwireError('unreadable-event', `wire.each names ${kind} in this call, and not a list. Name a list.`);
  }

  element(path: Path, index: number): JsonValue | undefined {
    return this.list(path)?.get(String(index));
  }

  /** Whether each element surely has the index that version 0.2 gave it. */
  hasReleasedOrder({ root }: Path): boolean {
    return root !== 'feed' || this.#reading.body.feed?.hasReleasedOrder === true;
  }

  get json(): JsonValue | undefined {
    return this.#reading.body.json;
  }

  get feed(): JsonValue | undefined {
    return this.#reading.body.feed?.json;
  }

  /** Sentences on what was made of this call without failing, for `explain` and the builder's preview. */
  get notes(): ReadonlySet<string> {
    return new Set([...this.#reading.body.notes, ...(this.#reading.notes ?? [])]);
  }

  note(sentence: string): void {
    this.#reading.notes ??= new Set();
    if (this.#reading.notes.size < MAX_NOTES) this.#reading.notes.add(sentence);
  }

  /** Says that the path `name` has no value, and why if its whole root is missing. */
  describeMissing(name: string, root: Path['root'] | undefined): string {
    const lead = `${name} is not in this call`;
    const fault = this.#reading.body.faultAs(root);
    if (fault) return `${lead}. ${fault.message.slice(0, -1)}`;
    if (root === 'json' && !this.json) return `${lead}, whose body is not JSON`;
    if (root === 'feed' && !this.feed) return `${lead}, whose body is not an Atom, RSS or JSON feed`;
    return root === 'item' && !this.#scope.item ? `${lead}, which wire.each did not make` : lead;
  }

  queryField(name: string): string | undefined {
    return this.#fields('query').get(name);
  }

  /** Every field and file, in order. */
  parts(root: 'form' | 'query'): readonly FormPart[] {
    return this.#fields(root).parts;
  }

  /** The names and values that paths can find under a root, with every repeat of a name. */
  pairs(root: 'form' | 'query' | 'header' | 'params'): [name: string, value: string][] {
    if (root === 'params') return [...(this.#scope.params ?? [])];
    const parts =
      root === 'header'
        ? Object.keys(this.incoming.headers).map((name) => ({ name, value: this.#header(name) }))
        : this.parts(root);
    return parts.flatMap((part) => ('value' in part && part.value !== undefined ? [[part.name, part.value]] : []));
  }

  #fields(root: 'form' | 'query'): Fields {
    if (root === 'form') return this.#reading.body.form;
    this.#reading.query ??= new EncodedFields(bytesOf(this.incoming.query));
    return this.#reading.query;
  }

  #read({ root, segments }: Path): Value | undefined {
    const name = segments.join('.');
    const { method, below = '' } = this.incoming;
    switch (root) {
      case 'method':
        return method;
      case 'body':
        return this.#reading.body.text;
      case 'path':
        return name === '' ? below : below.split('/')[Number(name)] || undefined;
      case 'params':
        return this.#scope.params?.get(name);
      case 'uuid':
        this.#reading.random ??= randomHex();
        return uuidOf(this.#scope.callHash ?? this.#reading.random);
      case 'now':
        return `${new Date(this.#reading.arrivedAt).toISOString().slice(0, 19)}Z`;
      case 'form':
      case 'query':
        return this.#fields(root).get(name);
      case 'header':
        return this.#header(name.toLowerCase());
      default:
        return descend(root === 'item' ? this.#scope.item : this[root], segments);
    }
  }

  #header(key: string): string | undefined {
    const { headers } = this.incoming;
    const { hidesHeaders, secretHeader } = this.#scope;
    const isSeen = !hidesHeaders && key !== secretHeader && Object.hasOwn(headers, key) && !isHiddenHeader(key);
    const value = isSeen ? headers[key] : undefined;
    return value && textOfByteString(value);
  }
}
