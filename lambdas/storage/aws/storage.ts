import { variables } from '../../shared/http/settings.ts';
import type { Storage } from '../calls/store.ts';
import { dynamoCallStore } from './call-store.ts';
import { DynamoDBClient } from './clients.sdk.ts';
import { callVariables } from './layout.ts';
import { dynamoLinkStore } from './link-store.ts';
import { SqsQueue } from './queue.ts';
import { Table } from './table.ts';

/**
 * For a function to call as it starts, when it has more CPU for the SDK than during a call.
 * @param clearMs how long it may spend at a time on removing a deleted link's calls
 */
export function awsStorage(clearMs: number): Storage & { readonly queue: SqsQueue } {
  const { env } = process;
  // A burst or a large event is throttled for a moment. Each request's deadline bounds the attempts.
  const dynamo = new DynamoDBClient({ maxAttempts: 8 });
  return {
    // Both tables are reached over the same connections.
    links: dynamoLinkStore(env[variables.table] ?? '', { requestHandler: dynamo.config.requestHandler }),
    calls: dynamoCallStore(new Table(dynamo, env[callVariables.table] ?? ''), clearMs),
    queue: new SqsQueue(env[callVariables.queue] ?? ''),
  };
}
