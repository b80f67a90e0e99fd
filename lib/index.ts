// The `urlwire` entry point. What is exported here is supported for good.

import { liquidEngine } from '../lambdas/shared/template/fill.ts';
import * as engine from '../lambdas/shared/template/liquid.lazy.ts';

// The builders are synchronous, so they cannot wait for Liquid to load before they check a template.
liquidEngine.provide(engine);

export { type ErrorCode, UrlwireError } from '../lambdas/shared/base/errors.ts';
export type { CaseDefinition } from '../lambdas/shared/definition/cases.ts';
export type { EchoDefinition } from '../lambdas/shared/definition/echo.ts';
export type { GadgetDefinition } from '../lambdas/shared/definition/gadget.ts';
export type { PshbPingDefinition, PshbSubDefinition } from '../lambdas/shared/definition/pshb.ts';
export type { ReqDefinition } from '../lambdas/shared/definition/req.ts';
export type {
  CallDetails,
  CallEvent,
  CallSummary,
  CallTry,
  Link,
  LinkChanges,
  Outcome,
  StoredLink,
} from '../lambdas/storage/api.ts';
export { echoUrl, gadgetUrl, pshbPingUrl, pshbSubUrl, reqUrl } from './build.ts';
export { cancelCall, getCall, listCalls, replayCall, retryCall } from './calls.ts';
export { pack, type SealOptions, seal } from './convert.ts';
export { createLink, deleteLink, getLink, importLink, listLinks, updateLink } from './links.ts';
export { type ParsedUrl, parseUrl } from './parse.ts';
