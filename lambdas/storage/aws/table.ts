// The DynamoDB requests that the stores make. Every read of a table itself is consistent, and none of an index is.
import {
  type AttributeValue,
  BatchWriteItemCommand,
  DeleteItemCommand,
  type DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  type QueryCommandInput,
  ScanCommand,
  UpdateItemCommand,
} from './clients.sdk.ts';
import { LONG_TIMEOUTS_MS, withTimeouts } from './timeouts.ts';

export type Item = Record<string, AttributeValue>;
export type Key = Readonly<Item>;
type ItemValues = Record<string, string | number | Uint8Array | undefined>;

/** An expression names an attribute as `#name` and a value as `:name`. */
interface Condition {
  readonly when: string;
  readonly values?: ItemValues;
}

type PageInput = Pick<QueryCommandInput, 'IndexName' | 'ExclusiveStartKey' | 'ScanIndexForward' | 'Limit'>;
type Page = { readonly Items?: Item[]; readonly LastEvaluatedKey?: Key };

const DELETES_PER_BATCH = 25;

export const itemKey = (pk: string, sk: string): Key => ({ pk: { S: pk }, sk: { S: sk } });

export function batchesOf<Element>(all: readonly Element[], size: number): Element[][] {
  return Array.from({ length: Math.ceil(all.length / size) }, (_, at) => all.slice(at * size, (at + 1) * size));
}

function toItem(values: ItemValues, prefix = ''): Item {
  const item: Item = {};
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) continue;
    item[prefix + name] =
      typeof value === 'string' ? { S: value } : typeof value === 'number' ? { N: `${value}` } : { B: value };
  }
  return item;
}

/** DynamoDB reserves most short words, so every attribute goes by a placeholder. */
function placeholders(expressions: string, values?: ItemValues) {
  const names = expressions.match(/#\w+/g) ?? [];
  return {
    ExpressionAttributeNames: Object.fromEntries(names.map((name) => [name, name.slice(1)])),
    ExpressionAttributeValues: values && toItem(values, ':'),
  };
}

const onlyIf = ({ when, values }: Condition) => ({ ConditionExpression: when, ...placeholders(when, values) });

async function conditionHeld(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if (error instanceof Error && error.name === 'ConditionalCheckFailedException') return false;
    throw error;
  }
}

/** Each write with a condition resolves to whether it held. */
export class Table {
  readonly #client: DynamoDBClient;
  readonly #name: string;
  readonly #timed: typeof withTimeouts;

  constructor(client: DynamoDBClient, name: string, timeoutsMs = LONG_TIMEOUTS_MS) {
    this.#client = client;
    this.#name = name;
    this.#timed = (send) => withTimeouts(send, timeoutsMs);
  }

  async get(Key: Key): Promise<Item | undefined> {
    const get = new GetItemCommand({ TableName: this.#name, Key, ConsistentRead: true });
    return (await this.#timed((options) => this.#client.send(get, options))).Item;
  }

  put(key: Key, values: ItemValues, condition?: Condition): Promise<boolean> {
    const Item = { ...key, ...toItem(values) };
    const put = new PutItemCommand({ TableName: this.#name, Item, ...(condition && onlyIf(condition)) });
    return conditionHeld(this.#timed((options) => this.#client.send(put, options)));
  }

  update(Key: Key, change: string, { when, values }: Condition): Promise<boolean> {
    const expressions = {
      UpdateExpression: change,
      ConditionExpression: when,
      ...placeholders(`${change} ${when}`, values),
    };
    const update = new UpdateItemCommand({ TableName: this.#name, Key, ...expressions });
    return conditionHeld(this.#timed((options) => this.#client.send(update, options)));
  }

  delete(Key: Key, condition?: Condition): Promise<boolean> {
    const remove = new DeleteItemCommand({ TableName: this.#name, Key, ...(condition && onlyIf(condition)) });
    return conditionHeld(this.#timed((options) => this.#client.send(remove, options)));
  }

  /** Resolves to false if DynamoDB was too busy for some of them. */
  async deleteAll(keys: readonly Key[]): Promise<boolean> {
    const results = await Promise.all(
      batchesOf(keys, DELETES_PER_BATCH).map((batch) => {
        const RequestItems = { [this.#name]: batch.map((Key) => ({ DeleteRequest: { Key } })) };
        return this.#timed((options) => this.#client.send(new BatchWriteItemCommand({ RequestItems }), options));
      }),
    );
    return results.every(({ UnprocessedItems }) => !UnprocessedItems?.[this.#name]?.length);
  }

  query({ when, values }: Condition, input: PageInput): Promise<Page> {
    const range = { KeyConditionExpression: when, ...placeholders(when, values) };
    const query = new QueryCommand({ TableName: this.#name, ConsistentRead: !input.IndexName, ...range, ...input });
    return this.#timed((options) => this.#client.send(query, options));
  }

  scan(input: PageInput, condition?: Condition): Promise<Page> {
    const filter = condition && { FilterExpression: condition.when, ...placeholders(condition.when, condition.values) };
    const scan = new ScanCommand({ TableName: this.#name, ConsistentRead: !input.IndexName, ...filter, ...input });
    return this.#timed((options) => this.#client.send(scan, options));
  }
}

/** The items of a query or a scan, from page to page. */
export async function* allItems(readPage: (start: PageInput) => Promise<Page>): AsyncGenerator<Item> {
  let start: Key | undefined;
  do {
    const { Items = [], LastEvaluatedKey } = await readPage({ ExclusiveStartKey: start });
    yield* Items;
    start = LastEvaluatedKey;
  } while (start);
}
