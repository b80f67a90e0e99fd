import { readGadget } from '../shared/definition/gadget.ts';
import { debugEcho } from '../shared/http/text.ts';
import type { Responder } from '../shared/http/types.ts';
import { gadgetResponse } from '../shared/messages/gadget-response.ts';
import { SANDBOX } from '../shared/messages/header-rules.ts';

export const answerGadget: Responder = async (context, source) => {
  const gadget = readGadget(source);
  const { headers, body } = gadgetResponse(gadget, source);
  const response = { status: 200, headers: [...headers, SANDBOX], body };
  return gadget.debug ? debugEcho(context, response) : response;
};
