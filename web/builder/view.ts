// Redraws the URL or command, the warnings and the preview from a tab's fields.

import { NO_BYTES, textOfByteString } from '../../lambdas/shared/base/bytes.ts';
import { messageOf, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import type { Definition } from '../../lambdas/shared/definition/read.ts';
import { bodyReaders } from '../../lambdas/shared/event/body.ts';
import { loadAndCheck } from '../../lambdas/shared/messages/check.ts';
import { relayPlanOf } from '../../lambdas/shared/messages/plan.ts';
import { isTrusted } from '../../lambdas/shared/query/source.ts';
import { sourceOf } from '../../lambdas/shared/wrap/open.ts';
import { pack } from '../../lib/convert.ts';
import type { CurlCall } from '../../lib/curl/write.ts';
import { byId } from '../ui/dom.ts';
import type { CheckedDraft, PreviewInput } from './check.ts';
import { type Draft, sourceOfDraft } from './draft.ts';
import type { Editor } from './editor.ts';
import { FieldError } from './form.ts';
import { clearEchoPreview, previewEcho, previewGadget } from './previews/echo.ts';
import { clearRequestPreview, previewRequest } from './previews/request.ts';
import type { SampleForm } from './previews/sample.ts';
import { base, packBox, setCall, showProblem, showUrl } from './result.ts';
import { showSetup, showSetupProblem } from './setup/card.ts';

const NO_READER =
  'This page cannot read a feed, or a multipart or compressed body. To try one, give it to urlwire explain with -d @file.';

function lackReader(): never {
  throw new UrlwireError('internal', NO_READER);
}

bodyReaders.provide({ readFeed: lackReader, readMultipart: lackReader });

/** Packing and loading Liquid take a moment, and an older result must not replace a newer one. */
let latestUpdate = 0;

function readsEvent({ kind, definition }: Definition): boolean {
  if (kind === 'gadget') return false;
  if (kind === 'echo') return definition.template || definition.cases.length > 0;
  const passesOn = kind === 'req' && (definition.template || definition.forward || definition.append);
  return passesOn || definition.if.length > 0 || definition.each !== undefined;
}

export function clearPreview(reason: string, isError = true): void {
  clearEchoPreview(reason);
  clearRequestPreview(reason, isError);
}

async function preview(input: PreviewInput): Promise<void> {
  const { read, source } = input;
  const plan = relayPlanOf(source);
  if (plan) previewRequest(plan, input);
  else if (read.kind === 'echo') await previewEcho(read.definition, input);
  else if (read.kind === 'gadget') previewGadget(read.definition, input);
}

async function checkDraft(draft: Draft): Promise<CheckedDraft> {
  const source = sourceOfDraft(draft);
  const read = await loadAndCheck(source);
  if (isTrusted(source.wrapping)) return { draft, source, read, url: undefined };
  const plain = `${base}${source.route}${source.query && `?${source.query}`}`;
  return { draft, source, read, url: packBox.checked ? await pack(plain) : plain };
}

function curlCallOf({ url = '', event: { method, headers, body } }: PreviewInput): CurlCall {
  const pairs = Object.entries(headers).map(([name, value = '']) => [name, textOfByteString(value)] as const);
  return { url, method, headers: pairs, body };
}

function showOutput({ draft, source, url }: CheckedDraft): void {
  const warnings = [...new Set(source.warnings)];
  // The style sheet shows and hides cards by `data-output`.
  byId('panel').dataset.output = url === undefined ? 'setup' : 'url';
  if (url === undefined) showSetup(draft, source.wrapping, warnings);
  else showUrl(url, warnings);
}

/** The service reads a caller's own parameters in a plain URL as part of the definition, so the preview does too. */
async function withSample(checked: CheckedDraft, sample: SampleForm | undefined): Promise<PreviewInput> {
  const { route, query, wrapping } = checked.source;
  const call = sample?.read(checked) ?? { event: { method: 'GET', query, headers: {}, body: NO_BYTES } };
  if (wrapping !== 'plain' || packBox.checked || call.event.query === query) return { ...checked, ...call };
  const source = sourceOf(route, call.event.query, wrapping);
  return { ...checked, ...call, source, read: await loadAndCheck(source) };
}

async function showPreview(editor: Editor, checked: CheckedDraft, isStale: () => boolean): Promise<void> {
  const sample = readsEvent(checked.read) ? editor.sample : undefined;
  byId('sample-card').hidden = !sample;
  let isCompressed = false;
  try {
    const input = await withSample(checked, sample);
    isCompressed = 'content-encoding' in input.event.headers;
    if (isStale()) return;
    if (input.url) setCall(curlCallOf(input));
    await preview(input);
    sample?.form.markError();
  } catch (error) {
    if (isCompressed || messageOf(error).includes(NO_READER)) clearPreview(NO_READER, false);
    else clearPreview(messageOf(error));
    sample?.form.markError(error instanceof FieldError ? error : undefined);
  }
}

export async function update(editor: Editor): Promise<void> {
  const thisUpdate = ++latestUpdate;
  const isStale = () => thisUpdate !== latestUpdate;
  try {
    const checked = await checkDraft(editor.read());
    if (isStale()) return;
    editor.markError();
    showOutput(checked);
    await showPreview(editor, checked, isStale);
  } catch (error) {
    if (isStale()) return;
    editor.markError(error);
    showProblem(messageOf(error));
    showSetupProblem(messageOf(error));
    clearPreview(messageOf(error));
  }
}
