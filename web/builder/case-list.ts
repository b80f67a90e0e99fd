// The editor of an echo's cases: a form for each, which can be added, moved and removed.
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { button, create } from '../ui/dom.ts';
import { locateTemplateError } from './check.ts';
import { type FieldSpec, reportEdit } from './field.ts';
import { Form, type Values } from './form.ts';

interface CaseRow {
  readonly form: Form;
  readonly element: HTMLDetailsElement;
  readonly summary: HTMLElement;
}

export class CaseList {
  readonly #rows: CaseRow[] = [];
  readonly #list = create('div', { class: 'rows' });
  readonly #addButton = button('Add a case', () => this.#add());
  readonly element = create('div', {}, this.#list, this.#addButton);
  readonly #specs: readonly FieldSpec[];
  readonly #echo: Form;
  #lastId = 0;

  /** @param echo the form whose kind of template a case takes, unless it chooses its own */
  constructor(specs: readonly FieldSpec[], echo: Form) {
    this.#specs = specs;
    this.#echo = echo;
  }

  get forms(): Form[] {
    return this.#rows.map(({ form }) => form);
  }

  fill(cases: readonly Values[]): void {
    for (const { element } of this.#rows.splice(cases.length)) element.remove();
    for (const [at, values] of cases.entries()) (this.#rows[at] ?? this.#append()).form.fill(values);
  }

  /** Updates each case's heading, and parses its form. An error names the case, as the service's do. */
  read<Case>(parse: (form: Form) => Case): Case[] {
    for (const [at, { form, summary }] of this.#rows.entries()) {
      const conditions = [form.text('route'), ...form.lines('if', String)].filter(Boolean).join(', ') || 'any call';
      summary.replaceChildren(`Case ${at + 1} `, create('code', {}, `${conditions} → ${form.text('status') ?? 200}`));
    }
    return this.forms.map((form, at) => {
      try {
        return parse(form);
      } catch (cause) {
        throw new Error(`In case ${at + 1}: ${messageOf(cause)}`, { cause });
      }
    });
  }

  markError(error: unknown): void {
    const [, number, fault] = /^In case (\d+)[,:] (.*)/s.exec(messageOf(error)) ?? [];
    const cause = (error instanceof Error && error.cause) || fault;
    for (const [at, form] of this.forms.entries()) {
      form.markError(at + 1 === Number(number) ? locateTemplateError(cause, form) : undefined);
    }
  }

  #append(): CaseRow {
    const form = new Form(`case${++this.#lastId}`, this.#specs);
    form.templateKind = () => form.text('template') ?? this.#echo.templateKind();
    const summary = create('summary', {});
    const row = { form, summary, element: create('details', { class: 'case' }, summary, form.element) };
    const actions = [
      button('Move up', () => this.#move(row, -1), { class: 'small up' }),
      button('Move down', () => this.#move(row, 1), { class: 'small down' }),
      button('Remove case', () => this.#remove(row), { class: 'small' }),
    ];
    row.element.append(create('div', { class: 'bar' }, ...actions));
    this.#rows.push(row);
    this.#list.append(row.element);
    return row;
  }

  #add(): void {
    const { form, element } = this.#append();
    element.open = true;
    form.element.querySelector('input')?.focus();
    reportEdit(this.element);
  }

  #move(row: CaseRow, by: 1 | -1): void {
    const from = this.#rows.indexOf(row);
    this.#rows.splice(from + by, 0, ...this.#rows.splice(from, 1));
    this.#list.append(...this.#rows.map(({ element }) => element));
    row.summary.focus();
    reportEdit(this.element);
  }

  #remove(row: CaseRow): void {
    this.#rows.splice(this.#rows.indexOf(row), 1);
    row.element.remove();
    this.#addButton.focus();
    reportEdit(this.element);
  }
}
