// Calls in DynamoDB. A link's id is the partition key of all but its events, and the sort keys are
// `call/<id>`, `try/<id>/<number>`, `line/<place>`, `claim/<key>`, `count/<day>/<kind>` and `state/<name>`.
// A call's own item is written last.
import { setTimeout as sleep } from 'node:timers/promises';
import { tryParseJson } from '../../shared/base/json.ts';
import type { CallTry } from '../api.ts';
import { type CallId, isCallId } from '../calls/id.ts';
import { type CallKey, type CallRecord, isWaitingInLine, toCallRecord } from '../calls/record.ts';
import { CALLS_PER_PAGE, type CallStore, type Claim, type StateKey } from '../calls/store.ts';
import { isLinkId } from '../link-record.ts';
import { getEvent, partKeys, putEvent } from './event-parts.ts';
import { CALL_TABLE } from './layout.ts';
import { firstInLine, joinLine, leaveLine } from './line.ts';
import { allItems, type Item, itemKey, type Key, type Table } from './table.ts';

const CALL = 'call/';
const DAY_SECONDS = 86_400;
const CLEARED_AT_ONCE = 100;
const PAUSE_WHEN_BUSY_MS = 250;
/** A pending call stays until the worker has failed it, which raises the alarm and gives up its claim. */
const PENDING_EXTRA_SECONDS = 14 * DAY_SECONDS;

/** The index of pending calls holds only keys, so this `nextAt` tells that a call is in line. */
const IN_LINE = 0;

const inSeconds = (ms: number): number => Math.ceil(ms / 1000);
const callKey = ({ link, id }: CallKey): Key => itemKey(link, CALL + id);
const claimItemKey = ({ link, key }: Claim): Key => itemKey(link, `claim/${key}`);
const stateKey = ({ link, name }: StateKey): Key => itemKey(link, `state/${name}`);
const trySortKey = (id: CallId, number: number): string => `try/${id}/${String(number).padStart(5, '0')}`;

function callKeyOf(item: Item | undefined): CallKey | undefined {
  const [link, id] = [item?.pk?.S, item?.sk?.S?.slice(CALL.length)];
  return isLinkId(link) && isCallId(id) ? { link, id } : undefined;
}

const storedIn = (item: Item | undefined): unknown => tryParseJson(item?.stored?.S);

const attributesOf = (call: CallRecord) => ({
  stored: JSON.stringify(call),
  revision: call.revision,
  linkAndOutcome: `${call.link}/${call.outcome}`,
  nextAt: isWaitingInLine(call) ? IN_LINE : call.nextAt,
  expires: inSeconds(call.expires) + (call.outcome === 'pending' ? PENDING_EXTRA_SECONDS : 0),
  // When an answer is lost, the SDK sends the write again. This tells that repeat from a rival's write.
  writer: crypto.randomUUID(),
});

/** @param clearMs how long `clear` goes on for */
export function dynamoCallStore(table: Table, clearMs: number): CallStore {
  /** A worker that outlived its lease has an older revision, and must not replace its successor's try. */
  function putTry({ link, id, attempts, revision, expires }: CallRecord, lastTry: CallTry): Promise<boolean> {
    return table.put(
      itemKey(link, trySortKey(id, attempts)),
      { stored: JSON.stringify(lastTry), revision, expires: inSeconds(expires) },
      { when: 'attribute_not_exists(#revision) OR #revision <= :revision', values: { revision } },
    );
  }

  async function get(key: CallKey): Promise<CallRecord | undefined> {
    return toCallRecord(storedIn(await table.get(callKey(key))));
  }

  return {
    get,
    event: (key) => getEvent(table, key),
    firstInLine: (link) => firstInLine(table, link, get),

    async add(call, event, lastTry) {
      const attributes = attributesOf(call);
      const [parts] = await Promise.all([
        event && putEvent(table, call, event, inSeconds(call.expires)),
        lastTry && putTry(call, lastTry),
        isWaitingInLine(call) && joinLine(table, call, attributes.expires),
      ]);
      const isNew = { when: 'attribute_not_exists(#pk) OR #writer = :writer', values: { writer: attributes.writer } };
      return table.put(callKey(call), { ...attributes, parts }, isNew);
    },

    async update(call, lastTry) {
      const attributes = attributesOf(call);
      await Promise.all([
        lastTry && putTry(call, lastTry),
        isWaitingInLine(call) && joinLine(table, call, attributes.expires),
      ]);
      const set =
        'SET #stored = :stored, #revision = :revision, #linkAndOutcome = :linkAndOutcome, #expires = :expires, #writer = :writer';
      const isUpdated = await table.update(
        callKey(call),
        call.nextAt === undefined ? `${set} REMOVE #nextAt` : `${set}, #nextAt = :nextAt`,
        {
          when: '#revision = :previous OR #writer = :writer',
          values: { ...attributes, previous: call.revision - 1 },
        },
      );
      if (isUpdated && call.inLine && call.outcome !== 'pending') await leaveLine(table, call);
      return isUpdated;
    },

    async tries({ link, id, attempts }) {
      const values = { link, first: trySortKey(id, 0), last: trySortKey(id, attempts) };
      const range = { when: '#pk = :link AND #sk BETWEEN :first AND :last', values };
      const tries: unknown[] = [];
      for await (const item of allItems((start) => table.query(range, start))) tries.push(storedIn(item));
      return tries.filter((lastTry) => lastTry !== undefined) as CallTry[];
    },

    async list(link, { before, outcome }) {
      const [attribute, partition] = outcome ? ['linkAndOutcome', `${link}/${outcome}`] : ['pk', link];
      const { Items = [], LastEvaluatedKey } = await table.query(
        { when: `#${attribute} = :partition AND begins_with(#sk, :calls)`, values: { partition, calls: CALL } },
        {
          IndexName: outcome && CALL_TABLE.byOutcome.name,
          ExclusiveStartKey: before && { [attribute]: { S: partition }, ...callKey({ link, id: before }) },
          ScanIndexForward: false,
          Limit: CALLS_PER_PAGE,
        },
      );
      const records = Items.flatMap((item) => toCallRecord(storedIn(item)) ?? []);
      return { records, next: callKeyOf(LastEvaluatedKey)?.id };
    },

    async *overdue(before) {
      const isDue = { when: '#nextAt < :before', values: { before } };
      const IndexName = CALL_TABLE.pending.name;
      for await (const item of allItems((start) => table.scan({ IndexName, ...start }, isDue))) {
        const key = callKeyOf(item);
        if (key) yield { ...key, inLine: Number(item.nextAt?.N) === IN_LINE };
      }
    },

    async state(key) {
      const item = await table.get(stateKey(key));
      return item && { ...Object(storedIn(item)), revision: Number(item.revision?.N) };
    },

    putState(key, state) {
      const [{ revision }, writer] = [state, crypto.randomUUID()];
      const isNext =
        revision === 0
          ? { when: 'attribute_not_exists(#pk) OR #writer = :writer', values: { writer } }
          : { when: '#revision = :previous OR #writer = :writer', values: { writer, previous: revision - 1 } };
      const expires = key.expires && inSeconds(key.expires);
      return table.put(stateKey(key), { stored: JSON.stringify(state), revision, writer, expires }, isNext);
    },

    async claim(claim, now, expires) {
      const mine = { holder: claim.id, until: expires, expires: inSeconds(expires) };
      // DynamoDB takes days to remove what has expired.
      const isFree = {
        when: 'attribute_not_exists(#pk) OR #holder = :id OR #until <= :now',
        values: { id: claim.id, now },
      };
      while (!(await table.put(claimItemKey(claim), mine, isFree))) {
        const stored = await table.get(claimItemKey(claim));
        // A missing claim was released between the two requests.
        if (stored) return stored.holder?.S as CallId;
      }
      return claim.id;
    },

    async release(claim) {
      await table.delete(claimItemKey(claim), { when: '#holder = :id', values: { id: claim.id } });
    },

    async spend({ link, day, kind, limit }, usage) {
      const [maxCalls, maxBytes] = [limit.calls - usage.calls, limit.bytes - usage.bytes];
      if (maxCalls < 0 || maxBytes < 0) return false;
      return table.update(
        itemKey(link, `count/${day}/${kind}`),
        'SET #expires = :expires ADD #calls :calls, #bytes :bytes',
        {
          when: 'attribute_not_exists(#pk) OR (#calls <= :maxCalls AND #bytes <= :maxBytes)',
          values: { calls: usage.calls, bytes: usage.bytes, maxCalls, maxBytes, expires: (day + 1) * DAY_SECONDS },
        },
      );
    },

    async clear(link) {
      const stopAt = performance.now() + clearMs;
      const ofLink = { when: '#pk = :link', values: { link } };
      do {
        const { Items = [], LastEvaluatedKey } = await table.query(ofLink, { Limit: CLEARED_AT_ONCE });
        const events = Items.flatMap((item) => {
          const call = callKeyOf(item);
          return call ? partKeys(call, Number(item.parts?.N ?? 0)) : [];
        });
        const keys = Items.map(({ sk }) => itemKey(link, sk?.S ?? ''));
        // Events go first, since only their calls lead to them.
        const isGone = (await table.deleteAll(events)) && (await table.deleteAll(keys));
        if (isGone && !LastEvaluatedKey) return true;
        if (!isGone) await sleep(PAUSE_WHEN_BUSY_MS);
      } while (performance.now() < stopAt);
      return false;
    },
  };
}
