// The `urlwire/server` entry point. What is exported here is supported for good.
import type { Server } from 'node:http';
import { resolve } from 'node:path';
import { Client } from '../lambdas/shared/outbound/client.ts';
import { Relay } from '../lambdas/shared/outbound/relay.ts';
import { warnOfUnknownFields } from '../lib/warn.ts';
import { prefixRemover, withOpenProxyWarning } from './behind-proxy.ts';
import { type LocalDelivery, localDelivery } from './calls/delivery.ts';
import { allEndpoints } from './endpoints.ts';
import { localSecrets } from './local-secret.ts';
import { ServerLog } from './log.ts';
import { createNodeServer, listen } from './node-adapter.ts';
import { OPTION_NAMES, type RunningServer, type ServeOptions } from './options.ts';
import { checkPort, DEFAULT_HOST, localSettings } from './settings.ts';

export { type Mock, type MockCall, mock } from './mock.ts';
export type { RunningServer, ServeOptions };

/** How long `close` waits for callers' requests, and for tries. Jest gives a hook 5 seconds, and Docker a process 10. */
const GRACE_MS = { requests: 1000, tries: 4000 };

async function stop(server: Server, client: Client, delivery: LocalDelivery): Promise<void> {
  const closed = new Promise((done) => server.close(done));
  const closingIdle = setInterval(() => server.closeIdleConnections(), 10);
  const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS.requests);
  await Promise.all([closed, delivery.stop(GRACE_MS.tries)]);
  clearInterval(closingIdle);
  clearTimeout(deadline);
  client.close();
}

/**
 * Starts the whole service in this process. Servers share nothing, so a test suite can run several.
 *
 * @example const { url, close } = await serve({ port: 0 });
 */
export async function serve(options: ServeOptions = {}): Promise<RunningServer> {
  warnOfUnknownFields('serve', options, OPTION_NAMES);
  const settings = localSettings(options);
  const dataDir = options.dataDir === undefined ? undefined : resolve(options.dataDir);
  const secrets = localSecrets(options, dataDir);
  const { allowPrivate = [] } = options;
  const client = new Client({ allowPrivate });
  const relay = new Relay(settings, client);
  const log = new ServerLog(options.log);
  const delivery = localDelivery(dataDir, relay, settings, log);
  const endpoint = allEndpoints(relay, delivery.storage, { allowPrivate });
  const server = createNodeServer(
    { settings, secrets: secrets.all, log: (entry) => log.request(entry) },
    withOpenProxyWarning(endpoint, settings, options),
    { toServicePath: prefixRemover(settings) },
  );
  const url = await listen(server, options.host || DEFAULT_HOST, checkPort(options.port));
  delivery.start();
  let stopping: Promise<void> | undefined;
  const close = () => {
    stopping ??= stop(server, client, delivery);
    return stopping;
  };
  return {
    url,
    close,
    get secret() {
      return secrets.current();
    },
  };
}
