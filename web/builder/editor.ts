import { button, create } from '../ui/dom.ts';
import { CaseList } from './case-list.ts';
import { locateTemplateError } from './check.ts';
import type { Draft } from './draft.ts';
import { Form, type Values } from './form.ts';
import { SampleForm } from './previews/sample.ts';
import { unusedForSender } from './tabs/sender.ts';
import type { Tab, TabValues } from './tabs/tab.ts';
import { ANY_EVENT } from './webhook/services.ts';

/** A tab's forms and examples, which keep their state while another tab is shown. */
export class Editor {
  readonly tab: Tab;
  readonly form: Form;
  readonly cases: CaseList;
  readonly sample = new SampleForm();
  readonly examples = create('fieldset', { class: 'chips', 'aria-label': 'Examples' }, 'Examples');
  #lastRead: Values = {};

  /** @param onEdit is called after each change by the user, with its `input` event if it has one */
  constructor(tab: Tab, onEdit: (edit?: Event) => void) {
    this.tab = tab;
    this.form = new Form(tab.id, tab.fields, tab.more, tab.keepFolded);
    this.cases = new CaseList(tab.caseFields ?? [], this.form);
    this.load({ sample: ANY_EVENT, fields: {}, ...Object.values(tab.presets)[0] });
    for (const [name, values] of Object.entries(tab.presets)) {
      const choose = () => {
        this.load(values);
        onEdit();
      };
      this.examples.append(button(name, choose));
    }
    this.form.element.addEventListener('input', (edit) => {
      const list = edit.target instanceof HTMLSelectElement ? edit.target.name : undefined;
      const values = list && tab.afterChoice?.(list, this.form.values, this.#lastRead);
      if (values) this.load(values);
    });
    for (const { element } of [this.form, this.cases, this.sample]) element.addEventListener('input', onEdit);
  }

  get values(): TabValues {
    return {
      fields: this.form.values,
      cases: this.cases.forms.map(({ values }) => values),
      sample: this.sample.form.values,
    };
  }

  load({ fields, cases = [], sample }: TabValues): void {
    this.form.fill(fields);
    this.cases.fill(cases);
    if (sample) this.sample.form.fill(sample);
  }

  /** Hides the fields that do not apply, updates the hints and the samples on offer, and reads the draft. */
  read(): Draft {
    const { tab, form, cases } = this;
    this.#lastRead = form.values;
    const unused = [...unusedForSender(form), ...(tab.unused?.(form) ?? [])];
    const hints = tab.hints?.(form) ?? {};
    for (const field of form.fields) {
      field.element.hidden = unused.includes(field.spec.name);
      field.showHint(hints[field.spec.name]);
    }
    this.sample.offer(tab.samples?.(form, cases.forms) ?? {});
    return tab.draft(form, cases);
  }

  /** Shows an error at its field, and clears the others. */
  markError(error?: unknown): void {
    this.form.markError(error && locateTemplateError(error, this.form));
    this.cases.markError(error);
  }
}
