import {
  damagedLink,
  isLinkId,
  LINK_PAGE_LIMIT,
  type LinkRecord,
  type LinkRecordPage,
  type LinkStore,
  toLinkRecord,
} from '../link-record.ts';
import {
  DeleteItemCommand,
  DynamoDBClient,
  type DynamoDBClientConfig,
  GetItemCommand,
  PutItemCommand,
  ScanCommand,
} from './clients.sdk.ts';
import { conditionHeld, type Item } from './table.ts';
import { withTimeouts } from './timeouts.ts';

function toItem({ version, id, url, created, expires, name }: LinkRecord): Item {
  return {
    version: { N: String(version) },
    id: { S: id },
    url: { S: url },
    created: { N: String(created) },
    // `expires` is also the table's TTL attribute.
    ...(expires !== null && { expires: { N: String(expires) } }),
    ...(name !== undefined && { name: { S: name } }),
  };
}

interface PutCondition {
  readonly ConditionExpression: string;
  readonly ExpressionAttributeNames?: Record<string, string>;
  readonly ExpressionAttributeValues?: Item;
}

const CHANGEABLE = ['url', 'expires', 'name'];

function isUnchanged(record: LinkRecord): PutCondition {
  const item = toItem(record);
  const tests = CHANGEABLE.map((field) => (item[field] ? `#${field} = :${field}` : `attribute_not_exists(#${field})`));
  const present = Object.entries(item).filter(([field]) => CHANGEABLE.includes(field));
  return {
    ConditionExpression: tests.join(' AND '),
    ExpressionAttributeNames: Object.fromEntries(CHANGEABLE.map((field) => [`#${field}`, field])),
    ExpressionAttributeValues: Object.fromEntries(present.map(([field, value]) => [`:${field}`, value])),
  };
}

function fromItem(item: Item): LinkRecord | undefined {
  return toLinkRecord(Object.fromEntries(Object.entries(item).map(([name, { S, N }]) => [name, S ?? Number(N)])));
}

/** Reads are consistent, so that a new link works, and a deleted one stops, at once. */
export function dynamoLinkStore(TableName: string | undefined, config: DynamoDBClientConfig = {}): LinkStore {
  const client = new DynamoDBClient(config);
  const putIf = (condition: PutCondition, record: LinkRecord) =>
    conditionHeld(
      withTimeouts((options) =>
        client.send(new PutItemCommand({ TableName, Item: toItem(record), ...condition }), options),
      ),
    );

  return {
    add: (record) => putIf({ ConditionExpression: 'attribute_not_exists(id)' }, record),
    replace: (previous, next) => putIf(isUnchanged(previous), next),

    async get(id) {
      const get = new GetItemCommand({ TableName, Key: { id: { S: id } }, ConsistentRead: true });
      const { Item } = await withTimeouts((options) => client.send(get, options));
      return Item && (fromItem(Item) ?? damagedLink());
    },

    async delete(id) {
      const remove = new DeleteItemCommand({ TableName, Key: { id: { S: id } }, ReturnValues: 'ALL_OLD' });
      return (await withTimeouts((options) => client.send(remove, options))).Attributes !== undefined;
    },

    async list(after) {
      const page: Omit<LinkRecordPage, 'next'> = { records: [], damaged: [] };
      let start: Item | undefined = after && { id: { S: after } };
      // DynamoDB ends a page at 1 MB, possibly on an item that is not ours, whose id is no cursor.
      do {
        const scan = new ScanCommand({
          TableName,
          ConsistentRead: true,
          Limit: LINK_PAGE_LIMIT.records,
          ExclusiveStartKey: start,
        });
        const { Items = [], LastEvaluatedKey } = await withTimeouts((options) => client.send(scan, options));
        for (const item of Items) {
          const record = fromItem(item);
          if (record) page.records.push(record);
          else page.damaged.push(item.id?.S ?? '');
        }
        start = LastEvaluatedKey;
      } while (start && !isLinkId(start.id?.S));
      const next = start?.id?.S;
      return { ...page, next: isLinkId(next) ? next : undefined };
    },
  };
}
