import { isText, textOf, textOfByteString } from '../../../lambdas/shared/base/bytes.ts';
import { type Header, headerLines } from '../../../lambdas/shared/base/headers.ts';
import { create, formatCount } from '../../ui/dom.ts';

const MAX_LENGTH = 4000;

export const noteLine = (text: string): HTMLElement => create('p', { class: 'note' }, text);

export const hintLine = (text: string): HTMLElement => create('p', { class: 'hint' }, text);

/** A body as text, truncated so that the page stays short. */
export function bodyText(body: Uint8Array): string {
  const size = `${formatCount(body.length)} bytes`;
  const text = isText(body) ? textOf(body) : `(${size}, not UTF-8 text)`;
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}\n(${size} in all)` : text;
}

/** @param headers with byte strings for values */
export const headText = (firstLine: string, headers: readonly Header[]): string =>
  `${firstLine}\n${textOfByteString(headerLines(headers))}`.trimEnd();
