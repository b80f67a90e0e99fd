import type { ReqDefinition } from '../../../lambdas/shared/definition/req.ts';
import type { FieldSpec } from '../field.ts';
import type { Form } from '../form.ts';
import { formOptions, optionSpecs } from './options.ts';
import { BODY, contentValues, formContent, HEADERS, type Tab } from './tab.ts';

export const TARGET_FIELDS: readonly FieldSpec[] = [
  { name: 'method', label: 'Method', width: 'quarter' },
  { name: 'url', label: 'Target URL', width: 'rest' },
];

export const readRequest = (form: Form): ReqDefinition => ({
  method: form.text('method'),
  url: form.text('url') ?? '',
  ...formContent(form),
  ...formOptions('req', form),
});

export const requestTab: Tab = {
  id: 'request',
  label: 'Request',
  about: 'Any call to this URL makes the request below, and gets its answer with CORS.',
  formTitle: 'The request',
  fields: [...TARGET_FIELDS, HEADERS, { ...BODY, rows: 4 }],
  more: optionSpecs('req'),
  presets: {
    'Call an API': { fields: { method: 'GET', url: 'https://api.github.com/zen' } },
    'Reshape a call': {
      fields: {
        method: 'POST',
        url: 'https://api.example.com/shipments',
        headers: 'Content-Type: application/json',
        body: '{"order": {{json.data.id}}}',
        template: true,
        if: 'json.type=order.shipped',
      },
    },
  },
  draft: (form) => ({ kind: 'req', definition: readRequest(form) }),
  valuesOf({ kind, definition }) {
    if (kind !== 'req') return undefined;
    const { method, url } = definition;
    return { fields: { method, url, ...contentValues(definition) } };
  },
};
