// What the caller sent: its body, query and headers.

import { fromBase64 } from '../../lambdas/shared/base/base64.ts';
import { bytesOf, isText, NO_BYTES, textOf, textOfByteString } from '../../lambdas/shared/base/bytes.ts';
import { charsetOf, decodeField } from '../../lambdas/shared/base/charset.ts';
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { joinHeaders } from '../../lambdas/shared/base/headers.ts';
import { bodyReaders } from '../../lambdas/shared/event/body.ts';
import { WebhookEvent } from '../../lambdas/shared/event/event.ts';
import { readFeed } from '../../lambdas/shared/event/feed/read.ts';
import { readMultipart } from '../../lambdas/shared/event/multipart.ts';
import type { InspectedCall } from '../../lib/link-views.ts';
import { button, create } from '../ui/dom.ts';
import { copyPath } from './copy-path.ts';
import { download, drawHex, drawText } from './raw-body.ts';
import { formatBytes, visible } from './text.ts';
import { type Members, Tree, type TreeNode } from './tree.ts';
import { fieldMembers, jsonMembers } from './tree-nodes.ts';

bodyReaders.provide({ readFeed, readMultipart });

type View = readonly [name: string, draw: () => HTMLElement];

const drawTree = (event: WebhookEvent, name: string, members: Members): HTMLElement =>
  new Tree(name, members, (node) => copyPath(event, node)).element;

function isForm(type: string, content: Uint8Array): boolean {
  if (/^multipart\/form-data/i.test(type)) {
    if (readMultipart(content, type)) return true;
    throw new Error('The body is not a whole multipart form.');
  }
  // curl calls every body a form: JSON, XML, prose and binary files too.
  return /x-www-form-urlencoded/i.test(type) && /^(?!\s*[[{<])[^\0\n=]*=/.test(textOf(content.subarray(0, 1024)));
}

/** The text is in the declared charset. With none, a byte that is not UTF-8 shows as its number. */
function rawViews(content: Uint8Array, type: string): View[] {
  const text = decodeField(content, charsetOf(type));
  const views: View[] = [
    ['Text', () => drawText(text)],
    ['Hex', () => drawHex(content)],
  ];
  return isText(bytesOf(text)) ? views : views.reverse();
}

/** The first view is the default. Why a reader refused the body is added to `faults`. */
function viewsOf(event: WebhookEvent, content: Uint8Array, faults: Set<string>): View[] {
  // The readers would only blame the content for a body that is still compressed.
  const isCompressed = faults.size > 0;
  function read(name: string, root: TreeNode['root'], membersOf: () => Members | undefined | false): View[] {
    try {
      event.checkReadable({ written: root, root, segments: [] });
      const members = membersOf();
      return members && members.count > 0 ? [[name, () => drawTree(event, `${name} body`, members)]] : [];
    } catch (error) {
      if (!isCompressed) faults.add(messageOf(error));
      return [];
    }
  }
  const type = event.incoming.headers['content-type'] ?? '';
  return [
    ...read('JSON', 'json', () => event.json && jsonMembers(event.json.json, 'json')),
    ...read('Feed', 'feed', () => event.feed && jsonMembers(event.feed.json, 'feed')),
    ...read('Form', 'form', () => isForm(type, content) && fieldMembers('form', event.parts('form'))),
    ...rawViews(content, type),
  ];
}

/** A section that the user opens or closes stays that way for the next call. */
const isOpenByTitle = new Map<string, boolean>();

function drawFolded(event: WebhookEvent, title: string, members: Members, isOpenAtFirst: boolean): Node[] {
  if (members.count === 0) return [];
  const summary = create('summary', {}, title, ' ', visible(String(members.count), 'hint'));
  const details = create('details', {}, summary, drawTree(event, title, members));
  details.open = isOpenByTitle.get(title) ?? isOpenAtFirst;
  summary.addEventListener('click', () => isOpenByTitle.set(title, !details.open));
  return [details];
}

function drawBody(event: WebhookEvent, { call, fault }: InspectedCall): HTMLElement {
  const { body, decompressed: content = body, headers } = event.incoming;
  const faults = new Set(fault ? [fault] : []);
  const holder = create('div', {});
  const switches = viewsOf(event, content, faults).map(([name, draw]) => {
    const show = () => {
      for (const other of switches) other.setAttribute('aria-pressed', String(other.textContent === name));
      holder.replaceChildren(draw());
    };
    return button(name, show, { class: 'small' });
  });
  switches[0]?.click();
  const save = button('Save', () => download(`${call.id}.body`, body), { class: 'small' });
  const held = content === body ? '' : ` of ${headers['content-encoding']}, holding ${formatBytes(content.length)}`;
  const title = create('h3', {}, 'Body ', visible(formatBytes(body.length) + held, 'hint'));
  const bar = create('div', { class: 'heading' }, title, create('div', { class: 'actions' }, ...switches, save));
  return create('section', {}, bar, ...[...faults].map((text) => create('p', {}, visible(text, 'hint bad'))), holder);
}

export function drawEvent(inspected: InspectedCall): Node[] {
  const { method, query, headers, base64 } = inspected.call.event;
  const arrivedAt = inspected.call.at;
  const body = fromBase64(base64) ?? NO_BYTES;
  const decompressed = inspected.decompressed === undefined ? body : fromBase64(inspected.decompressed);
  const event = new WebhookEvent({ method, query, headers: joinHeaders(headers), body, decompressed, arrivedAt });
  const headerFields = headers.map(([name, value]) => ({ name, value: textOfByteString(value) }));
  return [
    ...drawFolded(event, 'Query', fieldMembers('query', event.parts('query')), true),
    ...drawFolded(event, 'Headers', fieldMembers('header', headerFields), body.length === 0),
    ...(body.length > 0 ? [drawBody(event, inspected)] : []),
  ];
}
