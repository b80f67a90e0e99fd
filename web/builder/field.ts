import { bytesOf, isText, textOf } from '../../lambdas/shared/base/bytes.ts';
import { button, create, formatCount } from '../ui/dom.ts';

export interface FieldSpec {
  readonly name: string;
  readonly label: string;
  /** A line of text by default. */
  readonly kind?: 'lines' | 'body' | 'check' | 'choice';
  /** The choices' labels, by value. */
  readonly choices?: Readonly<Record<string, string>>;
  /** The field's parameter in a URL, if that is not `name`. */
  readonly parameter?: string;
  /** The heading of a numbered step that starts at this field. */
  readonly step?: string;
  /** A heading above consecutive fields of the same group. */
  readonly group?: string | undefined;
  readonly hint?: string;
  readonly placeholder?: string;
  readonly rows?: number;
  readonly width?: 'quarter' | 'half' | 'rest';
}

export type FieldValue = string | boolean | Uint8Array;

/** The name of the file that a body came from. */
export const fileNames = new WeakMap<Uint8Array, string>();

/** Reports a change that a button or a file made, with the event by which the browser reports typing. */
export function reportEdit(element: Element): void {
  element.dispatchEvent(new Event('input', { bubbles: true }));
}

/** Leaves the caret at the end of what changed, as a text field's own undo does. */
function replaceText(control: HTMLInputElement | HTMLTextAreaElement, text: string): void {
  const before = control.value;
  let same = 0;
  while (same < text.length && before.at(-1 - same) === text.at(-1 - same)) same++;
  control.value = text;
  if (control === document.activeElement) control.setSelectionRange(text.length - same, text.length - same);
}

function createControl({ kind, choices = {}, placeholder, rows = 3, name }: FieldSpec, id: string) {
  const shared = { id, name, autocomplete: 'off', 'aria-describedby': `${id}-error ${id}-hint` };
  const typed = { ...shared, placeholder, spellcheck: 'false', autocapitalize: 'off' };
  const options = Object.entries(choices).map(([value, label]) => create('option', { value }, label));
  if (kind === 'choice') return create('select', shared, ...options);
  if (kind === 'check') return create('input', { ...shared, type: 'checkbox' });
  return kind ? create('textarea', { ...typed, rows: String(rows) }) : create('input', { ...typed, type: 'text' });
}

/** A labelled control with its hint and its error. */
export class FormField {
  readonly spec: FieldSpec;
  readonly element: HTMLElement;
  readonly #control: ReturnType<typeof createControl>;
  readonly #error: HTMLElement;
  readonly #hint: HTMLElement;
  readonly #attachment = create('div', { class: 'attached', hidden: '' });
  #bytes: Uint8Array | undefined;

  constructor(spec: FieldSpec, id: string) {
    this.spec = spec;
    this.#control = createControl(spec, id);
    this.#error = create('p', { id: `${id}-error`, class: 'bad' });
    const labelled =
      spec.kind === 'check'
        ? [create('label', { class: 'check' }, this.#control, spec.label)]
        : [create('label', { for: id }, spec.label), this.#control, this.#attachment];
    this.#hint = create('p', { id: `${id}-hint`, class: 'hint' }, spec.hint ?? '');
    this.element = create('div', { class: `field ${spec.width ?? ''}` }, ...labelled, this.#error, this.#hint);
  }

  get text(): string {
    return this.#control.value;
  }

  get checked(): boolean {
    return this.#control.matches(':checked');
  }

  get bytes(): Uint8Array {
    return this.#bytes ?? bytesOf(this.text);
  }

  /** The value that `set` takes to restore the field. */
  get value(): FieldValue {
    return this.spec.kind === 'check' ? this.checked : (this.#bytes ?? this.text);
  }

  set(value: FieldValue = ''): void {
    if (value === this.value) return;
    const control = this.#control;
    // A text area would change carriage returns and stray bytes, so such a body is kept beside it.
    this.#bytes = value instanceof Uint8Array && (!isText(value) || value.includes(0x0d)) ? value : undefined;
    control.hidden = this.#bytes !== undefined;
    this.#attachment.hidden = !control.hidden;
    if (this.#bytes) this.#showAttachment(this.#bytes);
    else if (control instanceof HTMLSelectElement) control.value = String(value);
    else if (control instanceof HTMLInputElement && control.type === 'checkbox') control.checked = value === true;
    else replaceText(control, value instanceof Uint8Array ? textOf(value) : String(value));
  }

  showHint(hint = this.spec.hint ?? ''): void {
    this.#hint.textContent = hint;
  }

  showError(message: string): void {
    this.#error.textContent = message;
    this.#control.setAttribute('aria-invalid', String(message !== ''));
    if (message) this.element.closest('details')?.setAttribute('open', '');
  }

  #showAttachment(bytes: Uint8Array): void {
    const description = `${fileNames.get(bytes) ?? 'The body'}: ${formatCount(bytes.length)} bytes, kept exactly`;
    const remove = () => {
      this.set();
      this.#control.focus();
      reportEdit(this.element);
    };
    this.#attachment.replaceChildren(description, button('Remove', remove, { class: 'small' }));
  }
}
