import { SaxesParser } from 'saxes';
import { writeEcho } from '../../../../lambdas/shared/definition/echo.ts';
import { writeReq } from '../../../../lambdas/shared/definition/req.ts';
import { WebhookEvent } from '../../../../lambdas/shared/event/event.ts';
import { checkDefinition } from '../../../../lambdas/shared/messages/check.ts';
import { relayPlanOf } from '../../../../lambdas/shared/messages/plan.ts';
import { liquidEngine } from '../../../../lambdas/shared/template/fill.ts';
import { sourceOf } from '../../../../lambdas/shared/wrap/open.ts';

await liquidEngine.load();

export const FORM = 'application/x-www-form-urlencoded';

export const eventOf = (body, more = {}) =>
  new WebhookEvent({ method: 'POST', query: '', headers: {}, body: Buffer.from(body), ...more });

/** Reads a request's definition as a short link's. */
export function check(definition) {
  const source = sourceOf('/req', writeReq({ method: 'POST', url: 'https://a.example/', ...definition }), 'short');
  return { source, read: checkDefinition(source) };
}

export function checkEcho(definition) {
  const source = sourceOf('/echo', writeEcho(definition), 'short');
  return { source, read: checkDefinition(source) };
}

/** The request that a templated definition makes for an event. */
export function render(definition, body, more = {}) {
  const { source } = check({ template: true, ...definition });
  const request = relayPlanOf(source).request(eventOf(body, more));
  return { ...request, text: Buffer.from(request.body).toString() };
}

/** What a call throws. */
export function errorOf(call) {
  try {
    call();
  } catch (error) {
    return { code: error.code, message: error.message };
  }
}

export function readXml(xml) {
  const read = { text: '', attributes: [] };
  const parser = new SaxesParser();
  for (const event of ['text', 'cdata']) parser.on(event, (text) => Object.assign(read, { text: read.text + text }));
  parser.on('opentag', ({ name, attributes }) => read.attributes.push([name, { ...attributes }]));
  parser.write(xml).close();
  return read;
}

export const heldByXml = (text) => text.replace(/[^\t\n\r -\ufffd]/g, '\ufffd');
