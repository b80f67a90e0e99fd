import { answerEcho } from '../echo/endpoint.ts';
import { answerGadget } from '../gadget/endpoint.ts';
import { redactError, respond } from '../shared/http/respond.ts';
import type { Endpoint, RequestContext, Responder } from '../shared/http/types.ts';
import { relayPlanOf } from '../shared/messages/plan.ts';
import type { Relay } from '../shared/outbound/relay.ts';
import { splitQuery } from '../shared/query/split.ts';
import { checkUnwrapped } from '../shared/wrap/open.ts';
import type { ServiceSettings } from '../storage/api.ts';
import type { Storage } from '../storage/calls/store.ts';
import { guardStorage } from '../storage/guard.ts';
import { findRecord, hasOption, type LinkRecord, linkSource } from '../storage/link-record.ts';
import { answerAndKeep } from './answer-and-keep.ts';
import { countMatches } from './counts.ts';
import { manageLinks } from './manage.ts';

export function linksEndpoint(
  platform: Storage,
  relay: Relay,
  settings: ServiceSettings = { allowPrivate: [] },
): Endpoint {
  const storage = guardStorage(platform);

  function responderOf(record: LinkRecord): Responder {
    return (context, source) => {
      const plan = relayPlanOf(source);
      const answer = (one: RequestContext) => {
        if (plan) return relay.run(one, plan);
        if (source.route === '/generateUrlGadget') return answerGadget(one, source);
        return answerEcho(one, source, countMatches(storage.calls, record));
      };
      const keepsCalls = hasOption(record, 'wire.keep') || hasOption(record, 'wire.retry');
      return keepsCalls ? answerAndKeep(storage, context, { link: record.id, source, plan, answer }) : answer(context);
    };
  }

  async function answerLink(context: RequestContext) {
    const { path, query } = context.request;
    if (query) checkUnwrapped(splitQuery(query));
    const record = await findRecord(storage.links, path.split('/', 3)[2]);
    try {
      return await respond(responderOf(record), context, linkSource(record, path.slice(`/s/${record.id}/`.length)));
    } catch (error) {
      throw redactError(error);
    }
  }

  return (context) =>
    context.route?.path === '/links' ? manageLinks(context, storage, settings) : answerLink(context);
}
