// Mistakes that the service accepts, and that make a definition do something else than was meant.
import { quote } from '../base/errors.ts';
import { headerValue } from '../base/headers.ts';
import { type EchoCase, routeOf } from '../definition/cases.ts';
import { type Echo, isFlatEcho } from '../definition/echo.ts';
import { DEFAULT_ECHO_TYPE } from '../definition/flat-echo.ts';
import { readAnswer } from '../definition/outgoing.ts';
import type { Definition, OutgoingDefinition } from '../definition/read.ts';
import { FORM_TYPE, type Req } from '../definition/req.ts';
import { covers, paramNames } from '../definition/route.ts';
import { checksSender, parseFrom } from '../event/from.ts';
import { parsePath } from '../event/path.ts';
import { isTrusted, type Source } from '../query/source.ts';
import { contentMistakes } from '../template/mistakes/content.ts';
import { filterMistakes } from '../template/mistakes/filters.ts';
import { pathMistakes } from '../template/mistakes/paths.ts';

/** Whether `earlier` takes every call that `later` would. A filter on `params` is the same only under the same route. */
const shadows = (earlier: EchoCase, later: EchoCase): boolean =>
  earlier.times === undefined &&
  covers(routeOf(earlier), routeOf(later)) &&
  earlier.if.every((filter) => later.if.includes(filter) && (earlier.route === later.route || !/^params/.test(filter)));

function caseWarnings(echoCase: EchoCase, earlier: readonly EchoCase[], seesHeaders: boolean): string[] {
  const scope = { headers: seesHeaders, params: paramNames(routeOf(echoCase)) };
  const shadow = earlier.findIndex((one) => shadows(one, echoCase));
  return [
    ...(shadow < 0 ? [] : [`No call reaches it, since case ${shadow + 1} takes them all. Put it before that one.`]),
    ...echoCase.headers
      .filter(([name]) => /^(?:route|if|times)$/.test(name))
      .map(([name]) => `${quote(name)} is sent as a header. To match with it, write wire.${name}.`),
    ...filterMistakes(echoCase.if, scope),
    ...contentMistakes(echoCase, DEFAULT_ECHO_TYPE, scope),
  ];
}

function echoWarnings(echo: Echo, source: Source): string[] {
  if (!isFlatEcho(source)) return [];
  const { cases } = echo;
  const seesHeaders = source.wrapping === 'short';
  const setsCaching = [echo, ...cases].some(({ headers }) => headerValue(headers, 'cache-control') !== undefined);
  return [
    ...(cases.length > 0 && setsCaching ? ['Cache-Control is left out, since an echo with cases is no-store.'] : []),
    ...contentMistakes(echo, DEFAULT_ECHO_TYPE, { headers: seesHeaders }),
    ...cases.flatMap((one, at) =>
      caseWarnings(one, cases.slice(0, at), seesHeaders).map((warning) => `In case ${at + 1}: ${warning}`),
    ),
  ];
}

function signatureWarning(req: Req, { wrapping }: Source): string | undefined {
  const from = parseFrom(req.from, req.fromTopic);
  // `wire.every` refuses `wire.from`, but whoever has the link's URL can still call it.
  if (req.every !== undefined) {
    return req.sign !== undefined && (req.forward || req.append || req.template)
      ? 'wire.sign vouches for whoever calls this URL, since a schedule can check no sender. Keep the URL secret.'
      : undefined;
  }
  if (req.sign !== undefined && !checksSender(req)) {
    return 'wire.sign vouches for whoever calls this URL, since no sender is checked. Add --from, or keep the URL secret.';
  }
  if (!req.forward || !isTrusted(wrapping)) return undefined;
  // `wire.append` marks a proxy for an API, whose callers are no webhook senders.
  if (!from && !req.append && !/^(?:GET|HEAD)$/.test(req.method ?? '')) {
    return "Without --from, a sealed URL or short link forwards none of a sender's own headers, such as X-GitHub-Event or its signature. If the target needs them, add --from <sender>:<secret>.";
  }
  const dropsSignature = req.retry !== undefined && from?.sender.timestamp !== undefined;
  return dropsSignature && req.sign === undefined
    ? `The sender's signature has a time stamp that a retry would outlive, so it is not forwarded. If the target checks it, add --sign ${from.name}:<secret>.`
    : undefined;
}

function outgoingWarnings(read: OutgoingDefinition, source: Source): string[] {
  const { if: filters, each, once, answer } = read.definition;
  const scope = { headers: true, each };
  const inAnswer =
    answer === undefined ? [] : contentMistakes(readAnswer(answer).echo, DEFAULT_ECHO_TYPE, { headers: false });
  const ofSignature = read.kind === 'req' && signatureWarning(read.definition, source);
  return [
    ...(ofSignature ? [ofSignature] : []),
    ...filterMistakes(filters, scope),
    ...(once === undefined ? [] : pathMistakes(parsePath(once, 'wire.once', 'bad-parameter'), scope)),
    ...(read.kind === 'req' ? contentMistakes(read.definition, FORM_TYPE, scope) : []),
    ...inAnswer.map((mistake) => `In wire.answer: ${mistake}`),
  ];
}

/** A template may repeat one mistake many times over. */
const MAX_WARNINGS = 10;

export function warningsOf(read: Definition, source: Source): string[] {
  if (read.kind === 'gadget') return [];
  const all = read.kind === 'echo' ? echoWarnings(read.definition, source) : outgoingWarnings(read, source);
  return [...new Set(all)].slice(0, MAX_WARNINGS);
}
