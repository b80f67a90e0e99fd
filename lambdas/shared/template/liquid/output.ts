// Collects a render's output as a list of literal texts and values, so that the values can be escaped afterwards.

import {
  type Context,
  type Emitter,
  type Template,
  type Token,
  toValueSync,
  type Value,
} from 'liquidjs/dist/liquid.browser.mjs';
import { UrlwireError } from '../../base/errors.ts';
import { placeIn } from '../../base/json-scanner.ts';
import { isLiteral, type Literal, type Part } from '../interpolation.ts';
import { type Budget, COST } from './budget.ts';
import { eventContext } from './context.ts';

export interface OutputValue {
  readonly at: number;
  readonly token: Token;
  readonly value: unknown;
  /** Why there is no value. */
  readonly missing: string | undefined;
}

/** Stands in for LiquidJS's nodes of text and of `{{ }}`. */
interface PrintingNode extends Template {
  /** What it prints, as far as that is known without an event. */
  readonly part: Part;
}

export const isPrintingNode = (node: Template): node is PrintingNode => 'part' in node;

export function textNode(token: Token, literal: Literal): PrintingNode {
  function render(_context: Context, emitter: Emitter): void {
    if (literal.text) emitter.write(literal);
  }
  return { token, part: literal, render };
}

export function outputNode(token: Token, expression: Value): PrintingNode {
  function render(context: Context, emitter: Emitter): void {
    const scope = eventContext(context);
    scope.missing = undefined;
    scope.isPrinting = true;
    const value: unknown = toValueSync(expression.value(context));
    scope.isPrinting = false;
    emitter.write({ at: token.begin, token, value, missing: scope.missing } satisfies OutputValue);
  }
  return { token, part: { at: token.begin }, render };
}

export function printedValue({ token, value, missing = 'There is no value' }: OutputValue): unknown {
  if (value !== undefined) return value;
  throw new UrlwireError(
    'missing-value',
    `${missing} (${placeIn(token.input, token.begin)}). Add | default: 'none', or test it with {% if %}.`,
  );
}

/** `raw`, `increment` and `tablerow` write strings, which hold nothing of the event. */
export function collector(budget: Budget, take: (part: Literal | OutputValue) => void): Emitter {
  let at = 0;
  return {
    buffer: '',
    write(written: Literal | OutputValue | string) {
      const part = typeof written === 'string' ? { at, text: written } : written;
      budget.use(COST.part + (isLiteral(part) ? part.text.length : 0));
      at = part.at;
      take(part);
    },
  };
}
