// A paused line, a poll and a count as they were first stored. Never change the files in `calls-v2/`.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startPoll } from '../../lambdas/deliver/poll.ts';
import { dynamoCallStore } from '../../lambdas/storage/aws/call-store.ts';
import { Table } from '../../lambdas/storage/aws/table.ts';
import { folderCallStore } from '../../server/calls/folder-store.ts';
import { HourJournals } from '../../server/calls/hours.ts';
import { folderLinkStore } from '../../server/link-stores.ts';
import tableKeys from '../deployed/frozen-calls-v1.json';
import { HOUR, startRig, takenBy } from '../lambdas/deliver/engine/rig.ts';
import { startDynamo } from '../support/aws.ts';
import { temporaryFolder } from '../support/files.ts';

const sample = (name) => join(import.meta.dirname, 'calls-v2', name);
const { at, ordered, poll, mock } = JSON.parse(readFileSync(sample('links.json'), 'utf8'));

async function openTable() {
  const dynamo = await startDynamo();
  onTestFinished(dynamo.close);
  await dynamo.createTable('calls', tableKeys);
  for (const line of readFileSync(sample('dynamodb-items.jsonl'), 'utf8').trim().split('\n'))
    await dynamo.putItem(
      'calls',
      JSON.parse(line, (type, value) => (type === 'B' ? Buffer.from(value, 'base64') : value)),
    );
  return dynamoCallStore(new Table(new DynamoDBClient(dynamo.config), 'calls'), 2000);
}

test.each([
  ['a data folder', folderCallStore],
  ['a table', openTable],
])('in %s, a pause, an order, a poll and a count carry on', async (_, openCalls) => {
  const folder = temporaryFolder();
  cpSync(sample('data'), folder, { recursive: true });
  const stores = { links: folderLinkStore(folder), calls: await openCalls(folder) };
  vi.setSystemTime(at);
  onTestFinished(() => void vi.useRealTimers());
  const { ask, send, hook, instance, target, sleep, now } = await startRig(() => stores);

  expect((await ask('GET', `/links/${ordered}`)).pausedUntil).toBe(at + 598_000);
  const { conditions } = await startPoll({ ...stores, now }, await stores.links.get(poll));
  expect(conditions).toEqual([['If-None-Match', '"1"']]);
  expect([(await send(`/s/${mock}`)).status, (await send(`/s/${mock}`)).status]).toEqual([503, 200]);

  await ask('PATCH', `/links/${ordered}`, {
    url: hook('wire.retry=1d&wire.order=1&wire.each=json&wire.template=1&body={{item}}'),
  });
  const { worker } = instance({
    ...stores,
    queue: { wake: (wakeUps) => Promise.all(wakeUps.map((one) => worker.wake(one))) },
  });
  sleep(HOUR);
  await worker.rescue(now());
  expect(takenBy(target)).toEqual(['a', 'b', 'c']);
});

test('a call that was withdrawn stays so', async () => {
  const damage = vi.fn();
  const hour = new HourJournals(damage).open(join(import.meta.dirname, 'journal-v2/withdrawn.calls'));
  const { size, expires } = await hour.read();
  expect([size, expires > at, damage.mock.calls]).toEqual([0, true, []]);
});
