import { parseStatus } from '../../../lambdas/shared/base/status.ts';
import type { CaseDefinition, EchoCase } from '../../../lambdas/shared/definition/cases.ts';
import type { EchoAnswer } from '../../../lambdas/shared/definition/flat-echo.ts';
import { parseDelay } from '../../../lambdas/shared/definition/times.ts';
import type { FieldSpec } from '../field.ts';
import { FieldError, type Form, templateKind, type Values } from '../form.ts';
import type { Sample, Samples } from '../webhook/sample.ts';
import { formOptions, optionSpecs, readFilters } from './options.ts';
import { BODY, contentValues, formContent, HEADERS, type Tab } from './tab.ts';

const OPTION_SPECS = optionSpecs('echo');

const ANSWER_FIELDS: readonly FieldSpec[] = [
  { name: 'status', label: 'Status', placeholder: '200', hint: '200,503 picks at random', width: 'half' },
  ...OPTION_SPECS.filter(({ name }) => name === 'delay').map((spec) => ({ ...spec, width: 'half' as const })),
  HEADERS,
];

const CASE_FIELDS: readonly FieldSpec[] = [
  { name: 'route', parameter: 'wire.route', label: 'Route', placeholder: 'Any, or like GET /users/:id', width: 'rest' },
  { name: 'times', parameter: 'wire.times', label: 'Times', placeholder: 'always', width: 'quarter' },
  { name: 'if', label: 'Only if', kind: 'lines', rows: 1, placeholder: 'Filters, like json.role=admin' },
  ...ANSWER_FIELDS,
  { ...BODY, rows: 3 },
  {
    name: 'template',
    label: 'Template',
    kind: 'choice',
    choices: { '': "As in the response's options", 0: 'None', 1: 'Placeholders', liquid: 'Liquid' },
  },
];

const readAnswer = (form: Form) => ({ status: form.text('status')?.split(',').map(parseStatus), ...formContent(form) });

function readCase(form: Form): CaseDefinition {
  const [times, template] = [form.text('times'), form.text('template')];
  if (times && !/^\d+$/.test(times)) throw new FieldError('times', 'Times must be a whole number of calls.');
  return {
    route: form.text('route'),
    if: readFilters(form),
    times: times ? Number(times) : undefined,
    delay: parseDelay(form.text('delay') ?? '0'),
    ...(template && { template: template !== '0', liquid: template === 'liquid' }),
    ...readAnswer(form),
  };
}

const answerValues = (answer: EchoAnswer): Values => ({
  status: String(answer.status),
  ...contentValues(answer),
  delay: answer.delay ? `${answer.delay}s` : '',
});

const caseValues = (echoCase: EchoCase, echo: EchoAnswer): Values => ({
  route: echoCase.route,
  if: echoCase.if.join('\n'),
  times: echoCase.times?.toString(),
  template: templateKind(echoCase) === templateKind(echo) ? '' : templateKind(echoCase),
  ...answerValues(echoCase),
});

/** A call that a route matches. */
function sampleFor(route = ''): Sample {
  const [, method = 'GET', path = ''] = /^(?:(\S+)\s+)?(.*)/.exec(route) ?? [];
  return { method: method.toUpperCase(), target: path.replace(/\/:[\w-]+/g, '/1').replace(/\/?\*$/, '/any') };
}

function samplesFor(cases: readonly Form[]): Samples {
  const samples = cases.flatMap((form) => form.text('route') ?? []).map(sampleFor);
  return Object.fromEntries(samples.map((sample) => [`${sample.method} ${sample.target}`, sample]));
}

const PAGE = `<body style="font: 18px system-ui; padding: 1em">
<h1>Hello from a URL</h1>
<p>This whole page lives in its address.</p>`;

const JSON_TYPE = 'Content-Type: application/json';

const API_CASES = [
  { route: 'GET /users/:id', headers: JSON_TYPE, body: '{"id":"{{params.id}}","name":"Zoë"}', template: '1' },
  { route: 'POST /users', if: 'json.name~=*', status: '201', headers: 'Location: /users/7' },
  { route: 'POST /users', status: '422', headers: JSON_TYPE, body: '{"error":"A name is required"}' },
];

const example = (status: string, headers: string, body = '') => ({ fields: { status, headers, body }, sample: {} });

export const echoTab: Tab = {
  id: 'echo',
  label: 'Echo',
  about: 'A mock endpoint or a hosted page, with nothing stored.',
  formTitle: 'The response',
  fields: [...ANSWER_FIELDS, BODY],
  more: OPTION_SPECS.filter(({ name }) => name !== 'delay'),
  caseFields: CASE_FIELDS,
  presets: {
    'HTML page': example('200', 'Content-Type: text/html; charset=utf-8', PAGE),
    'JSON mock': example('200', JSON_TYPE, '{"id":42,"state":"shipped"}'),
    'REST API': {
      ...example('404', JSON_TYPE, '{"error":"Not found"}'),
      cases: API_CASES,
      sample: sampleFor('/users/7'),
    },
    Redirect: example('302', 'Location: https://example.com/'),
    '429 with Retry-After': example('429', 'Retry-After: 7', 'Slow down'),
  },
  samples: (_, cases) => samplesFor(cases),
  draft: (form, cases) => ({
    kind: 'echo',
    definition: { cases: cases.read(readCase), ...readAnswer(form), ...formOptions('echo', form) },
  }),
  valuesOf({ kind, definition }) {
    if (kind !== 'echo') return undefined;
    const { cases } = definition;
    return {
      fields: answerValues(definition),
      cases: cases.map((echoCase) => caseValues(echoCase, definition)),
      sample: cases[0] && sampleFor(cases[0].route),
    };
  },
};
