import type { Route } from '../../routes.ts';
import type { ErrorCode } from '../base/errors.ts';
import type { HttpResponse } from '../base/message.ts';
import type { Incoming } from '../event/event.ts';
import type { Source } from '../query/source.ts';
import type { SecretSource } from '../wrap/seal.ts';
import type { CallReport } from './report.ts';
import type { Settings } from './settings.ts';

export interface HttpRequest extends Incoming {
  /** The scheme and `Host`. */
  readonly origin: string;
  /** Percent-decoded, as API Gateway delivers it. */
  readonly path: string;
  /** The length of the path and query as they were sent. */
  readonly urlLength: number;
  /** Adapters that can tell call the listener when the caller hangs up before its answer. */
  readonly onHangUp?: (listener: () => void) => void;
}

/** A log line holds nothing that a URL's writer chose, except the target's host. */
export interface LogEntry {
  method: string;
  route: string;
  status: number;
  durationMs: number;
  error?: ErrorCode;
  /** For the service's own faults: the kind of exception behind it. */
  cause?: string;
  targetHost?: string;
  /** What that host answered. */
  targetStatus?: number | undefined;
  /** `wire.if 2` or `template`. */
  skipped?: string;
}

export interface ServiceContext {
  readonly settings: Settings;
  readonly secrets: SecretSource;
  readonly log: (entry: LogEntry) => void;
}

/** One request on its way through the service. */
export interface RequestContext {
  readonly request: HttpRequest;
  readonly route: Route | undefined;
  readonly service: ServiceContext;
  /** On the clock of `monotonicMs`. */
  readonly started: number;
  readonly logEntry: LogEntry;
  /** Set by a link that keeps its calls, for the relay to fill in. */
  readonly report?: CallReport;
}

export type Endpoint = (context: RequestContext) => HttpResponse | Promise<HttpResponse>;

/** Answers a call, given the definition from its URL or link. */
export type Responder = (context: RequestContext, source: Source) => Promise<HttpResponse>;
