import { bytesOf, isText } from '../../lambdas/shared/base/bytes.ts';
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { type Header, parseHeaderLine } from '../../lambdas/shared/base/headers.ts';
import { formatSize, limits } from '../../lambdas/shared/base/limits.ts';
import { decodeTextFile } from '../../lambdas/shared/base/text-file.ts';
import { button, create } from '../ui/dom.ts';
import { type FieldSpec, type FieldValue, FormField, fileNames, reportEdit } from './field.ts';

export type Values = Readonly<Record<string, FieldValue | undefined>>;

/** A mistake that belongs to one field. */
export class FieldError extends Error {
  readonly field: string;

  constructor(field: string, message: string) {
    super(message);
    this.field = field;
  }
}

const CONTENT_TYPE = /^[ \t]*content-type[ \t]*:[ \t]*(.*)/im;

/** The text of a Headers field, with this type in place of its own. */
export function withContentType(headers: string, type: string): string {
  const others = headers.split('\n').filter((line) => line.trim() && !CONTENT_TYPE.test(line));
  return [`Content-Type: ${type}`, ...others].join('\n');
}

/** The value of `wire.template`. */
export const templateKind = ({ template, liquid }: { template?: unknown; liquid?: unknown }): string =>
  liquid ? 'liquid' : template ? '1' : '0';

const VAGUE_TYPES = ['text/plain', 'application/octet-stream'];

/** The formats whose lines must end in CRLF. */
const CRLF_TYPES = /^(?:multipart\/|message\/|text\/(?:calendar|(?:x-)?vcard|csv))/i;

/** A template is text that can be edited, however its file was saved. */
function readTemplate(bytes: Uint8Array, name: string, type = ''): Uint8Array {
  const text = decodeTextFile(bytes, name);
  return bytesOf(CRLF_TYPES.test(type) ? text : text.replace(/\r\n?/g, '\n'));
}

export class Form {
  readonly element: HTMLElement;
  /** A case replaces this, since it may take the kind from its echo. */
  templateKind = (): string => templateKind(this.values);
  readonly #fields = new Map<string, FormField>();
  readonly #more: HTMLDetailsElement;
  readonly #moreNames: readonly string[];

  /** @param more the fields that stay folded away until they are used */
  constructor(
    id: string,
    specs: readonly FieldSpec[],
    more: readonly FieldSpec[] = [],
    keepFolded: readonly string[] = [],
  ) {
    const add = (spec: FieldSpec, at: number, all: readonly FieldSpec[]) => {
      const field = new FormField(spec, `${id}-${spec.name}`);
      this.#fields.set(spec.name, field);
      if (spec.kind === 'body') this.#acceptFiles(field);
      const heading = spec.step ?? (spec.group === all[at - 1]?.group ? undefined : spec.group);
      return [...(heading ? [create('h3', { class: spec.step ? 'step' : 'group' }, heading)] : []), field.element];
    };
    this.#moreNames = more.map(({ name }) => name).filter((name) => !keepFolded.includes(name));
    this.#more = create(
      'details',
      {},
      create('summary', {}, 'More options'),
      create('div', { class: 'fields' }, ...more.flatMap(add)),
    );
    this.element = create('div', { class: 'fields' }, ...specs.flatMap(add), more.length > 0 ? this.#more : '');
  }

  get fields(): FormField[] {
    return [...this.#fields.values()];
  }

  get values(): Values {
    return Object.fromEntries(this.fields.map(({ spec, value }) => [spec.name, value]));
  }

  field(name: string): FormField {
    const field = this.#fields.get(name);
    if (!field) throw new Error(`The form has no field ${name}`);
    return field;
  }

  /** The trimmed text, if there is any. */
  text(name: string): string | undefined {
    return this.field(name).text.trim() || undefined;
  }

  checked(name: string): boolean {
    return this.field(name).checked;
  }

  /** Parses each line that is not blank, and gives the line's number in an error. */
  lines<Item>(name: string, parse: (line: string) => Item): Item[] {
    return this.field(name)
      .text.split('\n')
      .flatMap((line, at) => {
        try {
          return line.trim() === '' ? [] : [parse(line)];
        } catch (error) {
          throw new FieldError(name, `Line ${at + 1}: ${messageOf(error)}`);
        }
      });
  }

  headers(): Header[] {
    return this.lines('headers', parseHeaderLine);
  }

  /** Empties the fields that `values` does not name. */
  fill(values: Values): void {
    this.#more.open ||= this.#moreNames.some((name) => values[name] && values[name] !== this.field(name).value);
    for (const [name, field] of this.#fields) field.set(values[name]);
  }

  /** Shows an error at its field and clears the others. The service's own errors start with the parameter's name. */
  markError(error?: unknown): void {
    const message = error === undefined ? '' : messageOf(error);
    const parameter = /^(?:In )?((?:wire\.)?\w+)/.exec(message)?.[1];
    const isCause = ({ spec }: FormField) =>
      error instanceof FieldError ? spec.name === error.field : (spec.parameter ?? spec.name) === parameter;
    const marked = this.fields.findLast(isCause);
    for (const field of this.fields) field.showError(field === marked ? message : '');
  }

  #acceptFiles(field: FormField): void {
    const picker = create('input', { type: 'file', hidden: '' });
    const { element } = field;
    element.append(
      picker,
      button('Choose a file', () => picker.click(), { class: 'small file' }),
    );
    picker.addEventListener('change', async () => {
      await this.#loadFile(field, picker.files?.[0]);
      picker.value = '';
    });
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      element.addEventListener(type, (event) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        element.classList.toggle('dropping', type === 'dragover');
        if (type === 'drop') void this.#loadFile(field, event.dataTransfer.files[0]);
      });
    }
  }

  async #loadFile(field: FormField, file: File | undefined): Promise<void> {
    if (!file) return;
    if (file.size > limits.definition) {
      return field.showError(
        `${file.name} is over ${formatSize(limits.definition)}, which is all that a short link holds.`,
      );
    }
    const headers = this.field('headers');
    const isTemplate = this.templateKind() !== '0';
    const [, typed] = CONTENT_TYPE.exec(headers.text) ?? [];
    // The type decides how a template escapes its values, and message.txt may well print JSON.
    const type = isTemplate && typed && VAGUE_TYPES.includes(file.type) ? '' : file.type;
    try {
      const saved = new Uint8Array(await file.arrayBuffer());
      const bytes = isTemplate ? readTemplate(saved, file.name, type || typed) : saved;
      const charset = type.startsWith('text/') && isText(bytes) ? '; charset=utf-8' : '';
      fileNames.set(bytes, file.name);
      field.set(bytes);
      if (type) headers.set(withContentType(headers.text, type + charset));
      reportEdit(field.element);
    } catch (error) {
      field.showError(messageOf(error));
    }
  }
}
