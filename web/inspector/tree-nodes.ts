// An event's parts as the rows of a tree. JSON is cut from its source text, so numbers keep their digits.

import { endOfString, endOfValue } from '../../lambdas/shared/base/json.ts';
import type { FormPart } from '../../lambdas/shared/event/encoded-fields.ts';
import { create } from '../ui/dom.ts';
import { counted, formatBytes, shorten, visible } from './text.ts';
import type { Members, TreeNode } from './tree.ts';

const MAX_KEY = 200;
const MAX_VALUE = 2000;

/**
 * The members of a compact JSON object or array as source text, one at a time because a body can have two million.
 * A key is its JSON literal, and is undefined in an array.
 */
export function* cutMembers(json: string): Generator<[key: string | undefined, value: string]> {
  for (let at = 1; at < json.length - 1; ) {
    const key = json[0] === '{' ? json.slice(at, endOfString(json, at)) : undefined;
    const start = key === undefined ? at : at + key.length + ':'.length;
    const end = endOfValue(json, start);
    yield [key, json.slice(start, end)];
    at = end + ','.length;
  }
}

function countMembers(json: string): number {
  let count = 0;
  for (const _member of cutMembers(json)) count++;
  return count;
}

const keyLabel = (key: string): HTMLElement => visible(shorten(key, MAX_KEY), 'key');

function valueLabel(json: string, members: Members | undefined): HTMLElement {
  if (json[0] === '"') return visible(`"${shorten(JSON.parse(json), MAX_VALUE)}"`, 'string');
  if (!members) return visible(shorten(json, MAX_VALUE), 'literal');
  const text = json[0] === '[' ? `[${counted(members.count, 'item')}]` : `{${counted(members.count, 'key')}}`;
  return create('span', { class: 'container' }, text);
}

/** Undefined for a scalar, an empty object and an empty array. */
export function jsonMembers(json: string, root: TreeNode['root'], parent: TreeNode['keys'] = []): Members | undefined {
  const count = json[0] === '{' || json[0] === '[' ? countMembers(json) : 0;
  function* iterate(): Generator<TreeNode> {
    let index = 0;
    for (const [literal, value] of cutMembers(json)) {
      const key: string | number = literal === undefined ? index++ : JSON.parse(literal);
      const keys = [...parent, key];
      const members = jsonMembers(value, root, keys);
      yield { root, keys, value, members, label: [keyLabel(String(key)), valueLabel(value, members)] };
    }
  }
  return count === 0 ? undefined : { count, iterate };
}

function partLabel(part: FormPart): HTMLElement {
  if ('value' in part) return visible(shorten(part.value, MAX_VALUE), 'string');
  const facts = [part.filename || 'a file', part.type, formatBytes(part.size)];
  return visible(shorten(facts.filter(Boolean).join(' · '), MAX_VALUE), 'literal');
}

export function fieldMembers(root: TreeNode['root'], parts: readonly FormPart[]): Members {
  function* iterate(): Generator<TreeNode> {
    for (const part of parts) {
      const value = 'value' in part ? part.value : undefined;
      yield { root, keys: [part.name], value, label: [keyLabel(part.name), partLabel(part)] };
    }
  }
  return { count: parts.length, arePairs: true, iterate };
}
