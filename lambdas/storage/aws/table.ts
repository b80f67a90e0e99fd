// The DynamoDB requests that the call store makes. Every read of the table itself is consistent.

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
import { patiently } from './timeouts.ts';

export type Item = Record<string, AttributeValue>;
export type Key = { readonly pk: AttributeValue; readonly sk: AttributeValue };
type ItemValues = Record<string, string | number | Uint8Array | undefined>;

/** An expression names an attribute as `#name` and a value as `:name`. */
interface Condition {
  readonly when: string;
  readonly values: ItemValues;
}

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
function placeholders(expressions: string, values: ItemValues) {
  const names = expressions.match(/#\w+/g) ?? [];
  return {
    ExpressionAttributeNames: Object.fromEntries(names.map((name) => [name, name.slice(1)])),
    ExpressionAttributeValues: toItem(values, ':'),
  };
}

const onlyIf = ({ when, values }: Condition) => ({ ConditionExpression: when, ...placeholders(when, values) });

export async function conditionHeld(write: Promise<unknown>): Promise<boolean> {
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

  constructor(client: DynamoDBClient, name: string) {
    this.#client = client;
    this.#name = name;
  }

  async get(Key: Key): Promise<Item | undefined> {
    const get = new GetItemCommand({ TableName: this.#name, Key, ConsistentRead: true });
    return (await patiently((options) => this.#client.send(get, options))).Item;
  }

  put(key: Key, values: ItemValues, condition?: Condition): Promise<boolean> {
    const Item = { ...key, ...toItem(values) };
    const put = new PutItemCommand({ TableName: this.#name, Item, ...(condition && onlyIf(condition)) });
    return conditionHeld(patiently((options) => this.#client.send(put, options)));
  }

  update(Key: Key, change: string, { when, values }: Condition): Promise<boolean> {
    const expressions = {
      UpdateExpression: change,
      ConditionExpression: when,
      ...placeholders(`${change} ${when}`, values),
    };
    const update = new UpdateItemCommand({ TableName: this.#name, Key, ...expressions });
    return conditionHeld(patiently((options) => this.#client.send(update, options)));
  }

  delete(Key: Key, condition?: Condition): Promise<boolean> {
    const remove = new DeleteItemCommand({ TableName: this.#name, Key, ...(condition && onlyIf(condition)) });
    return conditionHeld(patiently((options) => this.#client.send(remove, options)));
  }

  /** Resolves to false if DynamoDB was too busy for some of them. */
  async deleteAll(keys: readonly Key[]): Promise<boolean> {
    const results = await Promise.all(
      batchesOf(keys, DELETES_PER_BATCH).map((batch) => {
        const RequestItems = { [this.#name]: batch.map((Key) => ({ DeleteRequest: { Key } })) };
        return patiently((options) => this.#client.send(new BatchWriteItemCommand({ RequestItems }), options));
      }),
    );
    return results.every(({ UnprocessedItems }) => !UnprocessedItems?.[this.#name]?.length);
  }

  /** One page, and the key to go on after. */
  async query({ when, values }: Condition, input: Partial<QueryCommandInput> = {}) {
    const query = new QueryCommand({
      TableName: this.#name,
      KeyConditionExpression: when,
      ...placeholders(when, values),
      ConsistentRead: input.IndexName === undefined,
      ...input,
    });
    const { Items = [], LastEvaluatedKey } = await patiently((options) => this.#client.send(query, options));
    return { items: Items, last: LastEvaluatedKey };
  }

  async *queryAll(range: Condition, Limit?: number): AsyncGenerator<Item> {
    let start: Item | undefined;
    do {
      const { items, last } = await this.query(range, { ExclusiveStartKey: start, Limit });
      yield* items;
      start = last;
    } while (start);
  }

  async *scan(IndexName: string, { when, values }: Condition): AsyncGenerator<Item> {
    const filter = { TableName: this.#name, IndexName, FilterExpression: when, ...placeholders(when, values) };
    let start: Item | undefined;
    do {
      const page = await patiently((options) =>
        this.#client.send(new ScanCommand({ ...filter, ExclusiveStartKey: start }), options),
      );
      yield* page.Items ?? [];
      start = page.LastEvaluatedKey;
    } while (start);
  }
}
