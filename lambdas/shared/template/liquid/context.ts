// What a template can name: the event's roots, and its own variables.

import { Context, type Drop, type Liquid, type Scope, toValue } from 'liquidjs/dist/liquid.browser.mjs';
import type { WebhookEvent } from '../../event/event.ts';
import { type Path, ROOTS, YIELDING_ROOTS } from '../../event/path.ts';
import type { Budget } from './budget.ts';
import { Encoded, type ValueConverter } from './values.ts';

type PathKey = string | number | Drop;
type Root = Path['root'];

/** The value of a root's name in the scope, unless a template's variable shadows it. */
const ROOT = Symbol('root');
const ROOT_SCOPE = Object.fromEntries(ROOTS.map((root) => [root, ROOT]));

const isRoot = (name: unknown): name is Root => typeof name === 'string' && Object.hasOwn(ROOT_SCOPE, name);
const hasFields = (root: Root) => root === 'form' || root === 'query' || root === 'header' || root === 'params';

/** A cast is needed because LiquidJS's type for a limiter has private members. */
const asLimiters = (budget: Budget) =>
  ({ memoryLimit: budget, renderLimit: budget }) as unknown as Pick<Context, 'memoryLimit' | 'renderLimit'>;

export class EventContext extends Context {
  readonly converter: ValueConverter;
  /** Describes the last variable that was not found. */
  missing: string | undefined;
  /** Whether `{{ }}` is being worked out, where a missing value is either an error or given a default. */
  isPrinting = false;
  readonly event: WebhookEvent;

  /** @param variables the template's own, which are nil until they are assigned */
  constructor(
    liquid: Liquid,
    event: WebhookEvent,
    converter: ValueConverter,
    variables: Readonly<Record<string, null>>,
  ) {
    const scope: Record<string, unknown> = { ...variables, ...ROOT_SCOPE };
    for (const root of YIELDING_ROOTS) if (root in variables) scope[root] = null;
    super(scope, liquid.options, { sync: true }, { liquid, ...asLimiters(converter.budget) });
    this.converter = converter;
    this.event = event;
  }

  override _get(keys: PathKey[]): unknown {
    const [name] = keys;
    const root = isRoot(name) && super._get([name]) === ROOT ? name : undefined;
    const value = root ? this.#inEvent(root, keys.slice(1)) : super._get(keys);
    if (value === undefined) this.missing = this.event.describeMissing(describe(keys), root);
    return value;
  }

  override readProperty(object: Scope, key: PathKey): unknown {
    this.converter.budget.check();
    const holder: unknown = object instanceof Encoded ? object.text : object;
    const name: unknown = toValue(key);
    // LiquidJS would call a member of null null too, and give half an emoji for an index into a text.
    if (holder === null || (typeof holder === 'string' && name !== 'size' && name !== 'length')) return undefined;
    return super.readProperty(holder as Scope, key);
  }

  /** `where` and similar filters spawn a context for each element, and never check the time limit themselves. */
  override spawn(scope?: object): Context {
    this.converter.budget.check();
    return super.spawn(scope);
  }

  noteMissingArgument(filter: string): void {
    if (this.isPrinting) return;
    this.event.note(
      `${this.missing}. It is an argument of ${filter}, whose result is then missing too: a condition on that is false, and a loop over it is empty.`,
    );
  }

  #find(root: Root, segments: string[]) {
    return this.event.find({ written: [root, ...segments].join('.'), root, segments });
  }

  /** The name of a field may hold dots, as in `query.hub.challenge`, so the longest that is found counts. */
  #inEvent(root: Root, keys: PathKey[]): unknown {
    const longest = hasFields(root) ? keys.length : root === 'path' ? Math.min(keys.length, 1) : 0;
    for (let length = longest; length > 0; length--) {
      const field = this.#find(root, keys.slice(0, length).map(String));
      if (field !== undefined) return this._getFromScope(field, keys.slice(length));
    }
    if (!hasFields(root)) {
      const whole = this.converter.budget.untimed(() => this.#find(root, []));
      return this._getFromScope(this.converter.read(whole), keys);
    }
    // A field called `size` that was not sent is missing, and not the number of fields.
    if (keys.length > 0) return undefined;
    const pairs = () => this.event.pairs(root);
    const names = () => [...new Map(pairs()).keys()];
    return this.converter.object({ pairs, keys: names, get: (name) => this.#find(root, [name]) });
  }
}

/** A key may come from the event or be a secret of the template's, so only one that is a plain name is shown. */
const describe = (keys: readonly PathKey[]): string =>
  keys.map((key) => (/^[\p{L}\d_-]{1,40}$/u.test(String(key)) ? String(key) : '(a key)')).join('.');

export function eventContext(context: Context): EventContext {
  if (context instanceof EventContext) return context;
  throw new TypeError('A template was rendered without an event.');
}
