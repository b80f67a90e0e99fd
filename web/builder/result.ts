// The card with the URL, and the commands that seal or shorten it.

import { encode as encodeQr } from 'uqr';
import { limits } from '../../lambdas/shared/base/limits.ts';
import { splitPair, splitTarget } from '../../lambdas/shared/query/split.ts';
import { type CurlCall, curlCommand, shellWord } from '../../lib/curl/write.ts';
import { copyOnClick } from '../ui/clipboard.ts';
import { byId, create, createSvg, formatCount } from '../ui/dom.ts';

/** The service's address, with any path prefix that a proxy adds. */
export const base = location.origin + location.pathname.replace(/\/$/, '');

export const packBox = byId<HTMLInputElement>('pack');

/** The gateway allows 10,240 bytes for the URL and the request's headers together. */
const LONG_URL = 7000;

let shown = '';
let call: CurlCall = { method: 'GET', url: '' };

function highlight(url: string): (Node | string)[] {
  const [route, query] = splitTarget(url.slice(base.length));
  const parameters = query.split('&').flatMap((piece, at) => {
    const [name, value] = splitPair(piece, String);
    return [
      at === 0 ? '?' : '&',
      create('span', { class: 'name' }, name),
      '=',
      create('span', { class: 'value' }, value),
    ];
  });
  return [base, create('span', { class: 'route' }, route), ...(query ? parameters : [])];
}

function adviceOn(length: number): string {
  if (length < LONG_URL) return '';
  const remedy = packBox.checked ? 'Make it a short link, below.' : 'Tick Pack to compress it.';
  if (length > limits.url) return `It is ${formatCount(length - limits.url)} bytes too long to work. ${remedy}`;
  return `A URL this long may fail on AWS, where request headers share its limit. ${remedy}`;
}

/** The bytes that fit the largest QR code, at the least error correction. */
const QR_CAPACITY = 2953;

function drawQr(text: string): SVGElement {
  const { data, size } = encodeQr(text, { ecc: 'L', border: 4 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  const attributes = { viewBox: `0 0 ${size} ${size}`, width: String(Math.max(200, size * 3)) };
  return createSvg(
    'svg',
    { ...attributes, role: 'img', 'aria-label': 'The URL as a QR code' },
    createSvg('path', { d: squares.join('') }),
  );
}

function showQr(): void {
  const isOpen = byId('show-qr').getAttribute('aria-expanded') === 'true' && !byId('show-qr').hidden;
  byId('qr').hidden = !isOpen;
  byId('qr').replaceChildren(isOpen ? drawQr(shown) : '');
}

function setUrl(url: string, problem: string): void {
  shown = url;
  byId('problem').textContent = problem;
  byId('url').hidden = url === '';
  byId('keep').hidden = url === '';
  for (const id of ['copy', 'copy-curl']) byId<HTMLButtonElement>(id).disabled = url === '';
  byId('show-qr').hidden = url === '' || url.length > QR_CAPACITY;
  showQr();
  const meter = Object.assign(byId<HTMLProgressElement>('meter'), { max: limits.url, value: url.length });
  meter.classList.toggle('long', url.length >= LONG_URL);
  byId('length').textContent = `${formatCount(url.length)} of ${formatCount(limits.url)} bytes`;
}

export function showProblem(problem: string): void {
  setUrl('', problem);
  byId('url').replaceChildren();
  byId('open').hidden = true;
  byId('advice').textContent = '';
}

/** Sets the call that "Copy as curl" makes, and whose URL "Open" opens. */
export function setCall(sample: CurlCall): void {
  call = sample;
  Object.assign(byId<HTMLAnchorElement>('open'), { href: call.url, hidden: call.url.length > limits.url });
}

export function showUrl(url: string, warnings: readonly string[]): void {
  setUrl(url, '');
  byId('url').replaceChildren(...highlight(url));
  setCall({ method: 'GET', url });
  byId('advice').textContent = [adviceOn(url.length), ...warnings].join('\n').trim();
  const target = `--base ${shellWord(base)} ${shellWord(url.slice(base.length))}`;
  byId('seal-command').textContent = `urlwire seal ${target}`;
  byId('link-command').textContent = `urlwire link create ${target}`;
}

// A keyboard can scroll a long text only if its element takes the focus.
for (const id of ['url', 'seal-command', 'link-command']) byId(id).tabIndex = 0;
copyOnClick(byId('copy'), () => shown);
copyOnClick(byId('copy-curl'), () => curlCommand(call, '-i'));
for (const name of ['seal', 'link']) copyOnClick(byId(`copy-${name}`), () => byId(`${name}-command`).textContent);
byId('show-qr').addEventListener('click', () => {
  byId('show-qr').setAttribute('aria-expanded', String(byId('qr').hidden));
  showQr();
});
