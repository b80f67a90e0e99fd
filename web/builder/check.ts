import { NO_BYTES } from '../../lambdas/shared/base/bytes.ts';
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { type Header, parseHeaderLine } from '../../lambdas/shared/base/headers.ts';
import type { Definition } from '../../lambdas/shared/definition/read.ts';
import type { Incoming } from '../../lambdas/shared/event/event.ts';
import type { Source } from '../../lambdas/shared/query/source.ts';
import { checkTemplates } from '../../lambdas/shared/template/fill.ts';
import type { Draft } from './draft.ts';
import { FieldError, type Form } from './form.ts';

/** A draft that the service would accept. */
export interface CheckedDraft {
  readonly draft: Draft;
  readonly source: Source;
  readonly read: Definition;
  /** Undefined for a definition that must be sealed or stored. */
  readonly url: string | undefined;
}

/** A draft and a call to it, whose `url` has the call's own path and query. */
export interface PreviewInput extends CheckedDraft {
  readonly event: Incoming;
}

/** The service's error does not say which of a message's templates is wrong, so they are checked one at a time. */
export function locateTemplateError(error: unknown, form: Form): unknown {
  const message = messageOf(error);
  if (!message.startsWith('wire.template')) return error;
  const checkAlone = (headers: Header[], body = NO_BYTES) =>
    checkTemplates({ template: true, liquid: form.templateKind() === 'liquid', headers, body }, 'text/plain');
  try {
    form.lines('headers', (line) => checkAlone([parseHeaderLine(line)]));
    checkAlone(form.headers(), form.field('body').bytes);
  } catch (found) {
    return found instanceof FieldError ? found : error;
  }
  return new FieldError('url' in form.values ? 'url' : 'body', message);
}
