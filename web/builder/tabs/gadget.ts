import { formOptions, optionSpecs } from './options.ts';
import type { Tab } from './tab.ts';

export const gadgetTab: Tab = {
  id: 'gadget',
  label: 'Gadget',
  about: 'OpenSocial gadget XML that shows any page.',
  formTitle: 'The gadget',
  fields: [{ name: 'destinationUrl', label: 'Page URL' }],
  more: optionSpecs('gadget'),
  presets: { 'A page': { fields: { destinationUrl: 'https://example.com/' } } },
  draft: (form) => ({
    kind: 'gadget',
    definition: { destinationUrl: form.text('destinationUrl') ?? '', ...formOptions('gadget', form) },
  }),
  valuesOf: ({ kind, definition }) =>
    kind === 'gadget' ? { fields: { destinationUrl: definition.destinationUrl } } : undefined,
};
