// Events come from strangers. Their text enters the page through `visible`, as text nodes.
import { create, formatCount } from '../ui/dom.ts';

/** Controls, direction marks and halves of characters. The joiners stay, since emoji and some scripts need them. */
const INVISIBLE = /((?:(?![\t\n\u200c\u200d]|\r\n)[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]){1,64})/u;

export const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

function nameOf(character: string): string {
  const point = character.codePointAt(0) ?? 0;
  const isStrayByte = point >= 0xdc80 && point <= 0xdcff;
  return isStrayByte ? `\\x${hex(point & 0xff, 2)}` : `U+${hex(point, 4).toUpperCase()}`;
}

/** Spells out invisible characters, and isolates the text's direction from its neighbours. */
export function visible(text: string, className?: string): HTMLElement {
  const shown = create('span', { dir: 'ltr', class: className });
  for (const [at, piece] of text.split(INVISIBLE).entries()) {
    shown.append(at % 2 === 0 ? piece : create('span', { class: 'escape' }, [...piece].map(nameOf).join(' ')));
  }
  return shown;
}

/** Where to cut at about `length`, so that no character or line break is cut in two. */
export const cutAt = (text: string, length: number): number =>
  /[\r\ud800-\udbff]/.test(text.charAt(length - 1)) ? length + 1 : length;

export const shorten = (text: string, length: number): string =>
  text.length > length + 1 ? `${text.slice(0, cutAt(text, length))}…` : text;

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${formatCount(count)} ${count === 1 ? noun : plural}`;

export function formatBytes(size: number): string {
  if (size < 1024) return `${size} B`;
  return size < 1024 ** 2 ? `${(size / 1024).toFixed(1)} KiB` : `${(size / 1024 ** 2).toFixed(1)} MiB`;
}

/** The time of day, after the date unless that is today. */
export function drawTime(at: number): HTMLElement {
  const date = new Date(at);
  const isToday = date.toDateString() === new Date().toDateString();
  const day = isToday ? '' : `${date.toLocaleDateString('en', { month: 'short', day: 'numeric' })}, `;
  const text = day + date.toLocaleTimeString('en-GB');
  return create('time', { class: 'hint', datetime: date.toISOString(), title: date.toISOString() }, text);
}

function fromNow(at: number): string {
  const seconds = Math.ceil((at - Date.now()) / 1000);
  if (seconds <= 0) return 'now';
  return seconds < 90 ? `in ${seconds} s` : `in ${Math.round(seconds / 60)} min`;
}

/** The time left until `at`, which `updateCountdowns` keeps current. */
export const countdown = (at: number): HTMLElement => create('span', { 'data-due': `${at}` }, fromNow(at));

export function updateCountdowns(): void {
  for (const due of document.querySelectorAll<HTMLElement>('[data-due]')) {
    due.textContent = fromNow(Number(due.dataset.due));
  }
}
