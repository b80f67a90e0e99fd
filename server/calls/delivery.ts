// The local counterpart of SQS, the hourly rule and DynamoDB's expiry.
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import type { WorkerIdentity } from '../../lambdas/deliver/context.ts';
import { Worker } from '../../lambdas/deliver/worker.ts';
import { systemCode } from '../../lambdas/shared/base/errors.ts';
import type { Settings } from '../../lambdas/shared/http/settings.ts';
import type { Relay } from '../../lambdas/shared/outbound/relay.ts';
import type { Storage } from '../../lambdas/storage/calls/store.ts';
import { folderLinkStore, memoryLinkStore } from '../link-stores.ts';
import type { ServerLog } from '../log.ts';
import { folderCallStore } from './folder-store.ts';
import { memoryCallStore } from './memory-store.ts';
import { LocalQueue } from './queue.ts';

const MAINTENANCE_MS = 60_000;

export interface LocalDelivery {
  readonly storage: Storage;
  /** Resumes what was waiting, and begins the schedule and the sweeps. */
  start(): void;
  /** Starts nothing more, and resolves once each try under way is on record, as interrupted if it outlasts the grace. */
  stop(graceMs: number): Promise<void>;
}

/** Where a process id is valid. Containers may share a folder and even a host name, but not their process ids. */
function pidNamespace(): string {
  try {
    return `${hostname()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return hostname();
  }
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'ESRCH';
  }
}

/** Lets a server take over the tries of one that was killed, without waiting for their leases to run out. */
function thisProcess(): WorkerIdentity {
  const here = `${pidNamespace()} `;
  return {
    name: `${here}${process.pid}`,
    isGone: (name) => name.startsWith(here) && hasEnded(Number(name.slice(here.length))),
  };
}

export function localDelivery(
  dataDir: string | undefined,
  relay: Relay,
  settings: Settings,
  log: ServerLog,
): LocalDelivery {
  const links = dataDir === undefined ? memoryLinkStore() : folderLinkStore(dataDir);
  const calls = dataDir === undefined ? memoryCallStore() : folderCallStore(dataDir, (damage) => log.damage(damage));
  const queue = new LocalQueue((wakeUp) => worker.wake(wakeUp));
  const storage = { links, calls, queue };
  const worker: Worker = new Worker(storage, {
    relay,
    settings,
    log: (entry) => log.delivery(entry),
    identity: thisProcess(),
  });

  async function sweep(): Promise<void> {
    for (const link of await calls.links()) {
      // A damaged link may yet be mended, so it keeps its calls.
      const exists = await links.get(link).catch(() => true);
      await worker.logging<unknown>(() => (exists ? calls.sweep(link, Date.now()) : calls.clear(link))).catch(() => {});
    }
  }

  /** The rescue finds the calls of an earlier run, or of another server that has ended. */
  async function maintain(): Promise<void> {
    const jobs = [
      () => worker.rescue(Date.now() + MAINTENANCE_MS),
      () => worker.runSchedule(),
      () => worker.logging(sweep),
    ];
    // Each job logs its own failure, and runs again in a minute.
    for (const job of jobs) await job().catch(() => {});
  }

  let interval: NodeJS.Timeout | undefined;
  let maintenance: Promise<void> | undefined;
  const startMaintenance = () => {
    maintenance ??= maintain().then(() => {
      maintenance = undefined;
    });
  };
  return {
    storage,
    start() {
      interval = setInterval(startMaintenance, MAINTENANCE_MS).unref();
      startMaintenance();
    },
    async stop(graceMs) {
      clearInterval(interval);
      await Promise.all([worker.stop(graceMs), queue.stop(), maintenance]);
    },
  };
}
