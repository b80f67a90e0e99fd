import {
  DynamoDBClient,
  GetItemCommand,
  ProvisionedThroughputExceededException,
  PutItemCommand,
  ScanCommand,
} from '@aws-sdk/client-dynamodb';
import { mockClient } from 'aws-sdk-client-mock';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { linksEndpoint } from '../../../lambdas/links/endpoint.ts';
import { handle } from '../../../lambdas/shared/http/handle.ts';
import { fromGatewayEvent } from '../../../lambdas/shared/http/lambda.ts';
import { defaultSettings } from '../../../lambdas/shared/http/settings.ts';
import { Relay } from '../../../lambdas/shared/outbound/relay.ts';
import { dynamoLinkStore } from '../../../lambdas/storage/aws/link-store.ts';
import { memoryCallStore } from '../../../server/calls/memory-store.ts';
import { gatewayEvent } from '../../support/gateway-event.ts';
import { bearer, SECRET } from '../../support/wrapping.ts';

const table = mockClient(DynamoDBClient);
afterAll(() => table.restore());
beforeEach(() => void table.reset());

const ID = 'a'.repeat(20);

async function logged(method, path, json = {}) {
  const entries = [];
  const service = { settings: defaultSettings, secrets: async () => [SECRET], log: (entry) => entries.push(entry) };
  const event = gatewayEvent(path, { method, headers: bearer(), body: Buffer.from(JSON.stringify(json)) });
  const storage = { links: dynamoLinkStore('links'), calls: memoryCallStore(), queue: { wake: async () => {} } };
  await handle(fromGatewayEvent(event), service, linksEndpoint(storage, new Relay(defaultSettings)));
  return entries[0];
}

test.each([
  ['GET', `/s/${ID}`],
  ['GET', '/links'],
  ['POST', '/links'],
  ['GET', `/links/${ID}`],
  ['PATCH', `/links/${ID}`],
  ['GET', `/links/${ID}/calls`],
  ['DELETE', `/links/${ID}`],
])('%s %s is a 503 when the table is throttled', async (method, path) => {
  table.rejects(new ProvisionedThroughputExceededException({ message: 'slow down', $metadata: {} }));
  const cause = 'ProvisionedThroughputExceededException';
  expect(await logged(method, path, { url: '/echo' })).toMatchObject({
    status: 503,
    error: 'store-unavailable',
    cause,
  });
});

test('reads are consistent', async () => {
  table.resolves({});
  await logged('GET', `/s/${ID}`);
  await logged('GET', '/links');
  for (const command of [GetItemCommand, ScanCommand])
    expect(table.commandCalls(command, { ConsistentRead: true })).toHaveLength(1);
});

test('an id that is none never reaches the table', async () => {
  expect((await logged('GET', '/s/..x')).status).toBe(404);
  expect(table.calls()).toEqual([]);
});

test('a write that the SDK repeated after it had worked is a success', async () => {
  table.on(PutItemCommand).callsFake(({ Item }) => {
    table.on(GetItemCommand).resolves({ Item });
    throw Object.assign(new Error(), { name: 'ConditionalCheckFailedException' });
  });
  expect((await logged('POST', '/links', { url: '/echo' })).status).toBe(201);
});
