// Kept calls, for reading in a terminal. Much of this is strangers' text.

import { formatTime } from '../../lambdas/shared/wrap/expiry.ts';
import type { CallDetails, CallSummary, CallTry } from '../../lambdas/storage/api.ts';
import { showMessage } from '../explain/text.ts';
import { oneLine, printable, table } from '../terminal/io.ts';

const MAX_NOTE_LENGTH = 140;

export const formatCallTime = (milliseconds: number): string => formatTime(Math.floor(milliseconds / 1000));

function reasonText({ outcome, reason = '' }: CallSummary): string {
  if (outcome === 'duplicate') return reason ? `repeats ${reason}` : 'already counted as sent';
  return outcome === 'skipped' ? `by ${reason}` : reason;
}

function notesOn(call: CallSummary): string[] {
  const { tryingSince, nextAt, replayOf, replayedBy, splitFrom, handedFrom, item } = call;
  return [
    tryingSince
      ? `trying since ${formatCallTime(tryingSince)}`
      : nextAt && (nextAt > Date.now() ? `next try at ${formatCallTime(nextAt)}` : 'waiting for its turn'),
    replayOf && `replay of ${replayOf}`,
    replayedBy && `replayed as ${replayedBy}`,
    splitFrom ? `item ${item} of ${splitFrom}` : handedFrom && `handed over from ${handedFrom}`,
    reasonText(call),
  ].flatMap((note) => note || []);
}

export function callTable(calls: readonly CallSummary[]): string {
  const rows = calls.map((call) => {
    const { id, at, method, outcome, attempts, status = '-', type = '-' } = call;
    const notes = notesOn(call).join('; ');
    const note = notes.length > MAX_NOTE_LENGTH ? `${notes.slice(0, MAX_NOTE_LENGTH)}...` : notes;
    return [id, formatCallTime(at), method, outcome, String(attempts), String(status), type, note];
  });
  return table([['CALL', 'TIME', 'METHOD', 'OUTCOME', 'TRIES', 'STATUS', 'TYPE', 'NOTE'], ...rows]);
}

/** The answer is indented, so that none of its lines can pass for one of ours. */
function tryText({ at, durationMs, status, error = '', answer = '' }: CallTry, index: number): string {
  const result = status === undefined ? oneLine(error) : `the target answered ${status}`;
  const quoted = answer.trim() === '' ? [] : answer.trimEnd().split(/\r?\n/);
  return [`Try ${index + 1} at ${formatCallTime(at)}, ${durationMs} ms: ${result}`, ...quoted].join('\n    ');
}

export function callText(call: CallDetails, linkPath: string): string {
  const { method, path, query, headers, base64 } = call.event;
  const firstLine = oneLine(`${method} ${linkPath}${path && `/${path}`}${query && `?${query}`}`);
  const heading = `Call ${call.id}${call.type ? ` (${call.type})` : ''} at ${formatCallTime(call.at)}: ${call.outcome}`;
  const sections = [
    [heading, ...notesOn(call)].map(oneLine).join('\n    '),
    ...call.tries.map(tryText),
    call.outcome === 'refused' ? 'The event, whose body was not kept:' : 'The event:',
    showMessage(firstLine, { headers: [...headers], body: Buffer.from(base64, 'base64') }),
  ];
  return `${printable(sections.join('\n\n'))}\n`;
}
