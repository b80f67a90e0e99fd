// The index of pending calls lags, so each call in a line also has an item `line/<place>`, which can be read
// consistently. That item is written before the call's own, and removed after its end or by whoever finds it out of date.
import { isCallId } from '../calls/id.ts';
import { type CallKey, type CallRecord, isWaitingInLine, placeOf } from '../calls/record.ts';
import type { LinkId } from '../link-record.ts';
import { allItems, itemKey, type Table } from './table.ts';

const LINE = 'line/';
/** The first few may be out of date. */
const READ_AT_ONCE = 5;
/** No function runs this long, so a write to the call that has not followed by then never will. */
const ABANDONED_MS = 15 * 60_000;

export function joinLine(table: Table, call: CallRecord, expires: number): Promise<boolean> {
  const { link, id, revision } = call;
  return table.put(
    itemKey(link, LINE + placeOf(call)),
    { call: id, revision, written: Date.now(), expires },
    { when: 'attribute_not_exists(#revision) OR #revision <= :revision', values: { revision } },
  );
}

/** `firstInLine` makes up for a failure here, but the places of thousands of cancelled calls would take it minutes. */
export async function leaveLine(table: Table, call: CallRecord): Promise<void> {
  await table.delete(itemKey(call.link, LINE + placeOf(call))).catch(() => {});
}

export async function firstInLine(
  table: Table,
  link: LinkId,
  getCall: (key: CallKey) => Promise<CallRecord | undefined>,
): Promise<CallRecord | undefined> {
  const range = { when: '#pk = :link AND begins_with(#sk, :line)', values: { link, line: LINE } };
  for await (const item of allItems((start) => table.query(range, { ...start, Limit: READ_AT_ONCE }))) {
    const sk = item.sk?.S ?? '';
    const id = item.call?.S;
    const call = isCallId(id) ? await getCall({ link, id }) : undefined;
    if (call && isWaitingInLine(call) && LINE + placeOf(call) === sk) return call;
    const revision = Number(item.revision?.N);
    const written = Number(item.written?.N);
    const isOutOfDate = (call && call.revision >= revision) || written < Date.now() - ABANDONED_MS;
    if (isOutOfDate)
      await table.delete(itemKey(link, sk), {
        when: '#written = :written AND #revision = :revision',
        values: { written, revision },
      });
  }
  return undefined;
}
