import { connect as connectTcp, type Socket, type TcpNetConnectOpts } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { bareHost, isAddress } from './address-class.ts';
import { guardedLookup, type Resolver, systemResolver } from './guard.ts';
import { type HostList, parseHostList, portOf, withoutFinalDot } from './host-list.ts';

/** Under the 5 s after which many servers drop an idle connection. */
const IDLE_MS = 4000;
const MAX_IDLE = 256;

/** Node's 250 ms would give up on a distant server's only reachable address. */
const ADDRESS_ATTEMPT_MS = 2000;

type Dialler = (url: URL, options: TcpNetConnectOpts) => Socket;

const systemDialler: Dialler = (url, options) => {
  if (url.protocol === 'http:') return connectTcp(options);
  const servername = isAddress(url) ? undefined : withoutFinalDot(url.hostname);
  // `rejectUnauthorized` is stated so that NODE_TLS_REJECT_UNAUTHORIZED cannot switch it off.
  // Node 20 ignores the `noDelay` option of a TLS socket.
  return connectTls({ ...options, servername, rejectUnauthorized: true }).setNoDelay();
};

export interface PoolOptions {
  /** Hosts that may be at a private address. */
  readonly allowPrivate?: readonly string[];
  readonly resolve?: Resolver;
  readonly dial?: Dialler;
}

interface IdleSocket {
  readonly origin: string;
  readonly socket: Socket;
  /** By the wall clock, since timers stand still while a Lambda is frozen and its sockets die. */
  readonly since: number;
}

const isFresh = ({ since }: IdleSocket): boolean => Math.abs(Date.now() - since) < IDLE_MS;

/**
 * Bytes that came while the process was frozen or busy stay in the kernel until the event loop next polls for I/O,
 * which always happens between two nested immediates.
 */
const nextPoll = () => new Promise((polled) => setImmediate(() => setImmediate(polled)));

/**
 * The only place where the service opens a socket to a target. It stands in for `http.Agent`, which cannot age
 * sockets by the clock, and whose bookkeeping slows each relay.
 */
export class ConnectionPool {
  readonly #allowPrivate: HostList;
  readonly #resolve: Resolver;
  readonly #dial: Dialler;
  readonly #open = new Set<Socket>();
  /** The oldest first. */
  readonly #idle: IdleSocket[] = [];

  constructor({ allowPrivate = [], resolve = systemResolver, dial = systemDialler }: PoolOptions) {
    this.#allowPrivate = parseHostList('allowPrivate', allowPrivate);
    this.#resolve = resolve;
    this.#dial = dial;
  }

  /** The guard checked an idle socket's address when it was opened, for the same host name and port. */
  async takeIdle(origin: string): Promise<Socket | undefined> {
    while (this.#idle[0] && !isFresh(this.#idle[0])) this.#idle.shift()?.socket.destroy();
    const at = this.#idle.findLastIndex((idle) => idle.origin === origin && idle.socket.writable);
    const socket = at < 0 ? undefined : this.#idle.splice(at, 1)[0]?.socket;
    if (!socket) return undefined;
    await nextPoll();
    return socket.writable ? socket.off('data', dropSocket).ref() : undefined;
  }

  /** @param keep whether the socket may serve another request after this one */
  open(url: URL, keep: boolean): Socket {
    const socket = this.#dial(url, {
      host: bareHost(url),
      port: portOf(url),
      lookup: guardedLookup(url, this.#allowPrivate, this.#resolve),
      noDelay: true,
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_MS,
    });
    this.#open.add(socket);
    socket.on('close', () => this.#open.delete(socket)).on('error', dropSocket);
    // Node's HTTP client says `free` once an answer is complete and both sides have agreed to keep the connection.
    return socket.on('free', () => (keep ? this.#keep(url.origin, socket) : socket.destroy()));
  }

  close(): void {
    for (const socket of this.#open) socket.destroy();
  }

  #keep(origin: string, socket: Socket): void {
    // Bytes that arrive unasked must not be taken for the answer to someone else's request.
    socket.on('data', dropSocket).unref();
    if (this.#idle.push({ origin, socket, since: Date.now() }) > MAX_IDLE) this.#idle.shift()?.socket.destroy();
  }
}

function dropSocket(this: Socket): void {
  this.destroy();
}
