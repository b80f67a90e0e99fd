import { expect, test, vi } from 'vitest';
import { lazy } from '../../../../lambdas/shared/base/lazy.ts';
import { sourceOf } from '../../../../lambdas/shared/wrap/open.ts';

test('a lazy module is imported on first use, and only then', async () => {
  let imports = 0;
  const reader = lazy('The reader', async () => ({ number: ++imports }));
  expect(() => reader.module).toThrow('The reader was used before it was loaded.');
  await reader.load();
  await reader.load();
  expect(reader.module).toEqual({ number: 1 });
});

test.each([
  { query: 'wire.from=slack:k', body: '--x', loads: true },
  { query: 'wire.template=1', body: '<feed/>', loads: true },
  { query: 'wire.template=1', body: '', loads: false },
  { query: 'wire.forward=1', body: '<feed/>', loads: false },
])('with $query and the body $body, a new process loads the body readers: $loads', async ({ query, body, loads }) => {
  vi.resetModules();
  const { prepare } = await import('../../../../lambdas/shared/definition/prepare.ts');
  const { bodyReaders } = await import('../../../../lambdas/shared/event/body.ts');
  const { WebhookEvent } = await import('../../../../lambdas/shared/event/event.ts');
  const incoming = { headers: { 'content-type': 'multipart/form-data' }, body: Buffer.from(body) };
  await prepare(sourceOf('/req', query, 'sealed'), incoming);
  if (loads) expect(Object.keys(bodyReaders.module)).toEqual(['readFeed', 'readMultipart']);
  else expect(() => bodyReaders.module).toThrow('used before it was loaded');
  const event = new WebhookEvent({ ...incoming, body: Buffer.alloc(0) });
  expect([event.feed, event.parts('form')]).toEqual([undefined, []]);
});
