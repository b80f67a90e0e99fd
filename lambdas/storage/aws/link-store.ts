import {
  damagedLink,
  isLinkId,
  LINK_PAGE_LIMIT,
  type LinkRecord,
  type LinkRecordPage,
  type LinkStore,
  toLinkRecord,
} from '../link-record.ts';
import { DynamoDBClient, type DynamoDBClientConfig } from './clients.sdk.ts';
import { type Item, type Key, Table } from './table.ts';
import { TIMEOUTS_MS } from './timeouts.ts';

const keyOf = (id: string): Key => ({ id: { S: id } });

/** `expires` is also the table's TTL attribute. */
const attributesOf = (record: LinkRecord) => ({ ...record, expires: record.expires ?? undefined });

function isUnchanged(record: LinkRecord) {
  const { url, expires, name } = attributesOf(record);
  const values = { url, expires, name };
  const tests = Object.entries(values).map(([field, value]) =>
    value === undefined ? `attribute_not_exists(#${field})` : `#${field} = :${field}`,
  );
  return { when: tests.join(' AND '), values };
}

function fromItem(item: Item): LinkRecord | undefined {
  return toLinkRecord(Object.fromEntries(Object.entries(item).map(([name, { S, N }]) => [name, S ?? Number(N)])));
}

/** Reads are consistent, so that a new link works, and a deleted one stops, at once. */
export function dynamoLinkStore(name: string, config: DynamoDBClientConfig = {}): LinkStore {
  const table = new Table(new DynamoDBClient(config), name, TIMEOUTS_MS);
  return {
    add: (record) => table.put(keyOf(record.id), attributesOf(record), { when: 'attribute_not_exists(#id)' }),
    replace: (previous, next) => table.put(keyOf(next.id), attributesOf(next), isUnchanged(previous)),
    delete: (id) => table.delete(keyOf(id), { when: 'attribute_exists(#id)' }),

    async get(id) {
      const item = await table.get(keyOf(id));
      return item && (fromItem(item) ?? damagedLink());
    },

    async list(after) {
      const page: Omit<LinkRecordPage, 'next'> = { records: [], damaged: [] };
      let start = after && keyOf(after);
      // DynamoDB ends a page at 1 MB, possibly on an item that is not ours, whose id is no cursor.
      do {
        const scanned = await table.scan({ Limit: LINK_PAGE_LIMIT.records, ExclusiveStartKey: start });
        for (const item of scanned.Items ?? []) {
          const record = fromItem(item);
          if (record) page.records.push(record);
          else page.damaged.push(item.id?.S ?? '');
        }
        start = scanned.LastEvaluatedKey;
      } while (start && !isLinkId(start.id?.S));
      const next = start?.id?.S;
      return { ...page, next: isLinkId(next) ? next : undefined };
    },
  };
}
