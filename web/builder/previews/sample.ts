// The form for the sample call that a preview uses.
import { isToken } from '../../../lambdas/shared/base/headers.ts';
import { decodeKeepingPlus, encode } from '../../../lambdas/shared/base/percent.ts';
import { incomingHeaders } from '../../../lambdas/shared/event/event.ts';
import { splitTarget } from '../../../lambdas/shared/query/split.ts';
import { button, create } from '../../ui/dom.ts';
import type { CheckedDraft, PreviewInput } from '../check.ts';
import { reportEdit } from '../field.ts';
import { FieldError, Form } from '../form.ts';
import { BODY, HEADERS } from '../tabs/tab.ts';
import type { Samples } from '../webhook/sample.ts';

export class SampleForm {
  readonly form = new Form('sample', [
    { name: 'method', label: 'Method', width: 'quarter' },
    { name: 'target', label: 'Path and query', placeholder: '/orders/42?page=2', width: 'rest' },
    { ...HEADERS, rows: 3 },
    { ...BODY, rows: 9 },
  ]);
  readonly #chips = create('fieldset', { class: 'chips', 'aria-label': 'Samples' });
  readonly element = create('div', { class: 'rows' }, this.#chips, this.form.element);
  #offered = '';

  /** Shows a button for each sample. Unchanged buttons stay, since one of them may have the focus. */
  offer(samples: Samples): void {
    if (this.#offered === JSON.stringify(samples)) return;
    this.#offered = JSON.stringify(samples);
    const chips = Object.entries(samples).map(([name, sample]) =>
      button(name, () => {
        this.form.fill(sample);
        reportEdit(this.element);
      }),
    );
    this.#chips.replaceChildren(...chips);
  }

  read({ source, url }: CheckedDraft): Pick<PreviewInput, 'event' | 'url'> {
    const { form } = this;
    const body = form.field('body').bytes;
    const implied = body.length > 0 ? 'POST' : 'GET';
    form.element.querySelector('[name=method]')?.setAttribute('placeholder', implied);
    const method = form.text('method')?.toUpperCase() ?? implied;
    if (!isToken(method)) throw new FieldError('method', 'A method is one word, such as GET.');
    const [path, own] = splitTarget(
      (form.text('target') ?? '').replace(/^\//, '').replace(/[^!-~]|#/gu, (one) => encode(one)),
    );
    const event = {
      method,
      headers: incomingHeaders(form.headers()),
      body,
      below: decodeKeepingPlus(path),
      query: own,
    };
    if (url === undefined) return { event, url };
    // A URL that is not sealed has its definition in the query, and the caller's parameters follow that.
    const withOwn = (query: string) => [query, own].filter(Boolean).join('&');
    const [route, query] = splitTarget(url);
    const called = `${route}${path && `/${path}`}?${withOwn(query)}`.replace(/\?$/, '');
    return { event: { ...event, query: withOwn(source.query) }, url: called };
  }
}
