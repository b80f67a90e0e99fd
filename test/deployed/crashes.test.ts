// The engine's crash tests on the template's table of calls, where a crash can also fall between the requests of one write.
import http from 'node:http';
import { afterAll } from 'vitest';
import { dynamoCallStore } from '../../lambdas/storage/aws/call-store.ts';
import { Table } from '../../lambdas/storage/aws/table.ts';
import { memoryLinkStore } from '../../server/link-stores.ts';
import { crashes, mortal } from '../lambdas/deliver/engine/crashes.ts';
import { randomScenes } from '../lambdas/deliver/engine/random.ts';
import { startDynamo } from '../support/aws.ts';
import { call } from '../support/http.ts';
import { resourcesOf, synthesize } from './assembly.ts';

const [, callTable] = resourcesOf((await synthesize()).template, 'AWS::DynamoDB::Table');
const dynamo = await startDynamo();
afterAll(dynamo.close);
await dynamo.createTable(callTable.id, callTable);
const links = memoryLinkStore();

const operationOf = (command) => command.constructor.name.replace('Command', '');

/** Sends a command without the SDK's client, which would be four fifths of the work of these many requests. */
async function send(command) {
  const headers = {
    'content-type': 'application/x-amz-json-1.0',
    'x-amz-target': `DynamoDB_20120810.${operationOf(command)}`,
    'x-amz-date': '20260101T000000Z',
    authorization: 'AWS4-HMAC-SHA256 Credential=test, SignedHeaders=host, Signature=0',
  };
  const body = JSON.stringify(command.input, (_, value) =>
    value?.B ? { B: Buffer.from(value.B).toString('base64') } : value,
  );
  const { status, text } = await call(dynamo.url, '/', { method: 'POST', headers, body, agent: http.globalAgent });
  const output = JSON.parse(text, (type, value) => (type === 'B' ? Buffer.from(value, 'base64') : value));
  if (status === 200) return output;
  throw Object.assign(new Error(output.message), { name: output.__type.split('#')[1] });
}

const callsThrough = (sender) => dynamoCallStore(new Table({ send: sender }, callTable.id), 2000);

function dying({ queue }, death) {
  const { requests, ...parts } = mortal({ links, queue, requests: { get: send, update: send } }, death);
  const isRead = (command) => /^(Get|Query|Scan)/.test(operationOf(command));
  return { ...parts, calls: callsThrough((command) => requests[isRead(command) ? 'get' : 'update'](command)) };
}

const open = () => ({ links, calls: callsThrough(send) });

// Dying before each write reaches every state that the table can be left in.
crashes(open, dying, ['before']);
randomScenes(open, 4, dying);
