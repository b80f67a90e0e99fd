import { GCProfiler, getHeapStatistics } from 'node:v8';
import { handle } from '../../lambdas/shared/http/handle.ts';
import { fromGatewayEvent } from '../../lambdas/shared/http/lambda.ts';
import { Relay } from '../../lambdas/shared/outbound/relay.ts';
import { newLinkId } from '../../lambdas/storage/link-record.ts';
import { memoryCallStore } from '../../server/calls/memory-store.ts';
import { allEndpoints } from '../../server/endpoints.ts';
import { folderLinkStore } from '../../server/link-stores.ts';
import { localSettings } from '../../server/settings.ts';
import { temporaryFolder } from '../support/files.ts';
import { gatewayEvent } from '../support/gateway-event.ts';
import { enc } from '../support/http.ts';
import { bearer, packed, SECRET, sealed } from '../support/wrapping.ts';
import { alternate, heading, median, row, times, whole } from './measure.ts';

const settings = localSettings({});
const service = { settings, secrets: async () => [SECRET], log: () => {} };

function caller(links = folderLinkStore(temporaryFolder())) {
  const endpoint = allEndpoints(new Relay(settings), { links, calls: memoryCallStore(), queue: {} });
  return async (url, options) => {
    // Sizes past the URL limit are those of a short link, which is read by the same code.
    const request = { ...fromGatewayEvent(gatewayEvent(url, options)), urlLength: 0 };
    const { status, body } = await handle(request, service, endpoint);
    if (status !== 200) throw new Error(Buffer.from(body).toString());
    return body;
  };
}

function calling(url, body = '') {
  const [send, options] = [caller(), { method: 'POST', body: Buffer.from(body) }];
  return () => send(url, options);
}

const repeated = (count, make) => Array.from({ length: count }, (_, at) => make(at));

async function listing(count) {
  const store = folderLinkStore(temporaryFolder());
  for (let added = 0; added < count; added += 100) {
    await Promise.all(
      repeated(100, () => store.add({ version: 1, id: newLinkId(), url: '/echo?body=a', created: 1, expires: null })),
    );
  }
  const send = caller(store);
  return async () => {
    for (let next = ''; next !== null; )
      ({ next } = JSON.parse(Buffer.from(await send(`/links?cursor=${next}`, { headers: bearer() }))));
  };
}

const WORK = {
  'bytes, packed': [16_000, (size) => calling(packed(`/echo?body=${'abc%20e+'.repeat(size / 6)}`))],
  'bytes of JSON': [
    300_000,
    (size) =>
      calling('/echo?wire.template=1&body={{json}}', JSON.stringify(repeated(size / 20, (at) => ({ at, a: 'b' })))),
  ],
  'bytes of form': [419_000, (size) => calling('/echo?wire.template=1&body={{form.a|none}}', '%ff&'.repeat(size / 4))],
  'Liquid iterations': [
    2000,
    (count) =>
      calling(
        sealed(`/echo?wire.template=liquid&body=${enc('{% for one in json %}{{ one.a }}{% endfor %}')}`),
        JSON.stringify(repeated(count, (at) => ({ at, a: 'b' }))),
      ),
  ],
  parameters: [
    1000,
    (count) =>
      calling(
        packed(`/req?method=GET&url=http://a.example&wire.dry=1&${repeated(count, (at) => `X-${at}=a`).join('&')}`),
      ),
  ],
  placeholders: [
    1000,
    (count) =>
      calling(
        packed(`/echo?wire.template=1&body=${repeated(count, (at) => `{{json.k${at}}}`).join('')}`),
        JSON.stringify(Object.fromEntries(repeated(count, (at) => [`k${at}`, at]))),
      ),
  ],
  'listed links': [300, listing],
};

/** Allocation is what is in use afterwards, plus what each collection freed on the way. */
async function cost(work) {
  const inUse = () => getHeapStatistics().used_heap_size + getHeapStatistics().external_memory;
  const held = ({ heapStatistics }) => heapStatistics.usedHeapSize + heapStatistics.externalMemory;
  const profiler = new GCProfiler();
  profiler.start();
  const [before, started] = [inUse(), performance.now()];
  await work();
  const [ms, after] = [performance.now() - started, inUse()];
  const freed = profiler
    .stop()
    .statistics.reduce((sum, { beforeGC, afterGC }) => sum + held(beforeGC) - held(afterGC), 0);
  return { ms, bytes: after - before + freed };
}

export async function scaling() {
  heading('Tenfold input', 'Time', 'Allocation');
  for (const [name, [size, prepare]] of Object.entries(WORK)) {
    const works = [await prepare(size), await prepare(size * 10)];
    const sides = await alternate(
      9,
      works.map((work) => () => cost(work)),
    );
    const growth = (key) => {
      const [small, large] = sides.map((rounds) => median(rounds.map((round) => round[key])));
      return times(large / small);
    };
    row(`${whole(size)} ${name}`, growth('ms'), growth('bytes'));
  }
}
