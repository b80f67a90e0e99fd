import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { hideQuoted } from '../../../../lambdas/shared/base/errors.ts';
import { liquidPath } from '../../../../lambdas/shared/event/path.ts';
import { isSkip } from '../../../../lambdas/shared/template/content.ts';
import { fillTemplates } from '../../../../lambdas/shared/template/fill.ts';
import { filterCanName } from '../../../../lambdas/shared/template/filter.ts';
import { check, errorOf, eventOf, render } from './render.ts';

const EVENT = `{"id":1234567890123456789, "price":1.50, "nothing":null, "no":false, "time":1767348000,
  "text":"Title\\r\\n\\nMore", "emoji":"💩a💩", "inner":"{\\"n\\": 12345678901234567890}", "a.b":1, "__proto__":{"x":1},
  "list":[{"n":2,"body":"b"}, {"n":1234567890123456788}, {"n":2}], "object":{"2":1.0, "1":[], "size":"L"}}`;

const fill = (body, { type = 'text/plain', event = EVENT, ...incoming } = {}) =>
  render({ liquid: true, headers: { 'Content-Type': type }, body }, event, incoming).text;
const JSON_BODY = { type: 'application/json' };

// So that a busy machine changes no outcome.
beforeEach(() => void vi.spyOn(performance, 'now').mockReturnValue(0));

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe.each(['where', 'reject', 'has', 'find', 'find_index', 'group_by'])('%s', (name) => {
  const endless = `(${2 ** 53}..${2 ** 53 + 2})`;
  const keys = `{% assign encoded = 'n[${endless}]' | escape %}{% assign halves = encoded | replace: '..', '.,.' | split: ',' %}`;

  test.each([
    { use: "_exp: 'x', 'x.n == 1 or 3'", message: 'always true. Write a condition, or use | default' },
    { use: "_exp: 'x.n > 1'", message: 'an expression is missing' },
    { use: `: 'n[${endless}]'`, message: 'cannot hold a range' },
    { use: ': encoded', message: 'cannot hold a range' },
    { use: ': halves', message: 'must be a text' },
  ])('with $use fails', ({ use, message }) => {
    expect(errorOf(() => fill(`${keys}{{ json.list | ${name}${use} }}`))).toEqual({
      code: 'template-failed',
      message: expect.stringContaining(message),
    });
  });

  test('_exp comes to the end of a range past 2 ** 53', () => {
    const given = (test) => fill(`{{ json.list | ${name}_exp: 'x', '${test}' }}`);
    expect(given(`${endless} != nil`)).toEqual(given('true'));
  });
});

test.each([
  ...['Wed Sep 2 10:00:00 2026 -0700', 'September 2, 2026 7:00 PM +0200', '2026-09-02 17:00:00 UTC'],
  ...['Wed, 02 Sep 2026 19:00:00 +0200 (CEST) ', 'Mi, 02 Sep 2026 19:00:00 +0200', 'Wed Sep  2 17:00:00 2026'],
  ...['Wed Sep 02 17:00:00 +0000 2026', '02-Sep-2026 17:00', '2026/09/02 17:00'],
  ...['Wed, 02 Sep 2026 19:00:00  +0200', '9/2/2026, 7:00:00\u202fPM +02:00', 'Wed Sep 2 7:00:00 PM 2026 +0200'],
  ...[
    'Wed,9/2/2026 17:00',
    'Wed. 2026-09-02 17:00',
    '17:00 UTC 2026-09-02',
    'Sep2 2026 17:00',
    '2026. 9. 2. 17:00',
    '+002026-09-02T17:00:00Z',
    '2026-09-02T19:00:00.123456+0200',
  ],
])('%j is read as a date', (text) => {
  expect(fill(`{{ '${text}' | date: '%F %R' }}`)).toBe('2026-09-02 17:00');
});

test.each([
  'PD-1234',
  '#1234',
  'No. 1234',
  '2026 (draft)',
  'v2026.1.2',
  'Release 2026.1.2',
  'Stream 2026.1.2',
  'Daemon 2026.1.2',
  'Sep 2 17:00:00.123+0200',
  'Sep 2 5:00 PM+0200',
  'Marketing 5 2026',
  '3 Marketing 2026',
  'Sep 2 17:00:00 +0200',
  'Sep 2 17:00:00.123456',
])('%j is no date', (text) => {
  expect(fill(`{{ '${text}' | date: '%F' }}`)).toBe(text);
});

test.each([
  { template: '{{ json.id }} {{ json.price }} {{ json.price | times: 2 }}', text: '1234567890123456789 1.50 3' },
  { template: "{{ json.id | default: 0 | append: '!' }}", text: '1234567890123456789!' },
  { template: "{{ json.list | map: 'n' | uniq | join: ',' }}", text: '2,1234567890123456788' },
  { template: "{{ json.list | map: 'n' }}", text: '[2,1234567890123456788,2]' },
  { template: '{{ json.id == 1234567890123456789 }} {{ json.id == json.list[1].n }}', text: 'true false' },
  { template: '{{ json.id > json.list.1.n }} {{ json.price == 1.5 }} {{ 2 > json.price }}', text: 'true true true' },
  { template: '{{ json.price > json.nothing }} {{ json.price == json.nothing }}', text: 'true false' },
  { template: "{{ 'Release 2' | date: '%F' }}, {{ 'Jan 5' | date: '%F' }}", text: 'Release 2, Jan 5' },
  { template: "{{ 'Build 1234' | date: '%F' }}, {{ 'Marketing 2026' | date }}", text: 'Build 1234, Marketing 2026' },
  {
    template: "{{ 'Wed Sep 02 2026 01:00:00 GMT+0200 (Central European Summer Time)' | date: '%F' }}",
    text: '2026-09-01',
  },
  {
    template:
      "{% assign l = (0..2) %}{{ l | has_exp: 'x', '0' }} {{ l | find_exp: 'x', 'x' }} {{ l | find_index_exp: 'x', 'x > 1' }} {{ l | find_index_exp: 'x', 'x > 2' | default: '-' }}",
    text: 'true 0 2 -',
  },
  {
    template: "{{ (1..3) | group_by_exp: 'x', 'x | modulo: 2' }}",
    text: '[{"name":1,"items":[1,3]},{"name":0,"items":[2]}]',
  },
  { template: "{{ '2 Sept 2026' | date: '%F' }} {{ '9/2/2026' | date: '%F' }}", text: '2026-09-02 2026-09-02' },
  { template: '{% assign usual = 0 | date %}{% assign given = 0 | date: nil %}{{ usual == given }}', text: 'true' },
  { template: "{{ json.list | where_exp: 'x', 'x.body | default: false' | size }}", text: '1' },
  { template: "{% case 'b' %}{% when 'a' or 'b' %}{{ json.no or json.id > 1 }}{% endcase %}", text: 'true' },
  { template: '{% case json.price %}{% when 1.5 %}yes{% endcase %}', text: 'yes' },
  {
    template: '{{ json.object }} {{ json.object.size }} {{ json.list.size }}',
    text: '{"2":1.0,"1":[],"size":"L"} L 3',
  },
  { template: '{{ json.object | json: 1 }}', text: '{\n "2": 1.0,\n "1": [],\n "size": "L"\n}' },
  { template: "{{ json.object | truncate: 8, '' }}", text: '{"2":1.0' },
  { template: '{% for pair in json.object %}{{ pair[0] }};{% endfor %}', text: '2;1;size;' },
  {
    template: "{{ json['a.b'] }} {{ json.__proto__.x }} {{ json.list.last.n }} {{ json.list[-1].n }}",
    text: '1 1 2 2',
  },
  {
    template: "{{ json.list | where: 'body' | size }} {{ json.list | sort: 'n' | first | json }}",
    text: '1 {"n":2,"body":"b"}',
  },
  { template: "{{ json.list | where_exp: 'x', 'x.n < json.time' | group_by: 'n' | map: 'name' }}", text: '[2]' },
  {
    template: '{% for x in json.list reversed limit: 2 %}{{ forloop.index }}{{ x.body | default: "-" }}{% endfor %}',
    text: '1-2b',
  },
  { template: '{% for n in (1..json.list.size) %}{{ n }}{% endfor %}', text: '123' },
  { template: '[{{ json.nothing }}{{ nil }}] {{ json.no }}', text: '[] false' },
  { template: '{% if json.x.y or json.x == 1 %}a{% elsif json.x == nil %}b{% endif %}', text: 'b' },
  { template: '{% for x in json.x %}a{% else %}b{% endfor %}{{ json.x | size }}', text: 'b0' },
  {
    template: "{{ json.x | first_line | default: json.y | default: 'c' }}{{ json.price | default: json.x }}",
    text: 'c1.50',
  },
  {
    template: '{% for x in json.list %}{% assign all = all | append: forloop.index %}{% endfor %}{{ all }}',
    text: '123',
  },
  { template: '{% assign body = json.text | first_line %}{{ body }}', text: 'Title' },
  {
    template: "{% assign m = json.inner | from_json %}{{ m.n }} {{ 'x' | from_json | default: 1 }}",
    text: '12345678901234567890 1',
  },
  {
    template:
      "{{ json.emoji | truncate: 1, '' }}{{ json.emoji | first }}{{ json.emoji | last }}{{ json.emoji | slice: 2 }}",
    text: '💩💩💩💩',
  },
  { template: '{{ json.time | date }}', text: 'Friday, January 2, 2026 at 10:00 am +0000' },
  { template: "{{ json.time | date: '%R %:z %Z 100%%', 'Asia/Kolkata' }}", text: '15:30 +05:30 Asia/Kolkata 100%' },
  { template: "{{ json.time | date: '%-d%q %r', 660 }}", text: '1st 11:00:00 PM' },
  {
    template: "{{ 1767348000123 | date: '%F %T.%L' }} {{ '1767348000000' | date: '%Y' }}",
    text: '2026-01-02 10:00:00.123 2026',
  },
  { template: '[{{ json.nothing | slice: 0, 7 }}]', text: '[]' },
  {
    template: "{{ json.list | reject: 'body', blank | size }} {{ json.list | where: 'body', nil | size }}",
    text: '1 2',
  },
  {
    template: "{{ json.list | where_exp: 'x', 'x.body' | size }} {{ json.list | reject_exp: 'x', 'x.body' | size }}",
    text: '1 2',
  },
  {
    template: "{{ json.list[ json.list[0]['n'] ].n }}{% for x in json.list, limit: 1, offset: 1 %}.{% endfor %}",
    text: '2.',
  },
  { template: "{{ '  a \t b ' | split: ' ' }}", text: '["a","b"]' },
  {
    template: '{% raw %}{{ a }}{% endraw %}{% # no %} {%- liquid\nassign a = 1\n%}{{ a }}{% increment n %}',
    text: '{{ a }}10',
  },
])('$template gives $text', ({ template, text }) => expect(fill(template)).toBe(text));

test.each([
  { list: '[{"a":1,"b":[2]},{"b":[2],"a":1},{"a":1,"b":{"0":2}}]', use: 'uniq | size', text: '2' },
  { list: '[1,"1",[1,[2]],null,null,12345678901234567891,12345678901234567892]', use: 'uniq | size', text: '6' },
  { list: '[{"a":1,"n":1},{"a":1,"n":2},{"n":3},{"a":null,"n":4}]', use: "uniq: 'a' | map: 'n'", text: '[1,3]' },
  { list: '[{"a":false},{"a":null},{}]', use: "compact: 'a'", text: '[{"a":false}]' },
  { list: '[0,null,["",null]]', use: 'compact', text: '[0,""]' },
  { list: '[{"a":null},{"a":false}]', use: "has: 'a', nil", text: 'false' },
  { list: '[[{"a":0}]]', use: "has: 'a', nil", text: 'true' },
  { list: '[{"a":1},{"a":false}]', use: "has: 'a', false", text: 'true' },
  { list: '[{"size":1},{"name":"a"}]', use: "compact: 'size'", text: '[{"size":1}]' },
  { list: '[{"name":"a"}]', use: "has: 'size'", text: 'false' },
  { list: '[{"a.b/c":1},{"a.b/c":2},{"a.b/c":1}]', use: "uniq: 'a.b/c' | size", text: '2' },
  { list: '[{"first name":"Ann"}]', use: "has: 'first name', 'Ann'", text: 'true' },
  { list: '[{"a":{"b":1}},{"a":{"b":2}},{"a":{"b":1}}]', use: "uniq: 'a.b' | size", text: '2' },
  { list: '[{"a":[{"b":1}]}]', use: "has: 'a[0].b', 1", text: 'true' },
  { list: '["bug","feature"]', use: "has: 'bug'", text: 'true' },
  { list: '["bug","feature"]', use: "has: 'docs'", text: 'false' },
])('$list | $use gives $text', ({ list, use, text }) =>
  expect(fill(`{{ json | ${use} }}`, { event: list })).toBe(text),
);

test('a loop over a form or a query gives every pair, and a path the first', () => {
  const template =
    '{% for p in form %}{{ p | join: "=" }};{% endfor %}{% for p in query %}{{ p[1] }}{% endfor %} {{ form }}';
  expect(fill(template, { event: 'a=1&b=2&a=3', query: 'q=x&q=y' })).toBe('a=1;b=2;a=3;xy {"a":"1","b":"2"}');
});

test("a template's own now, uuid or params is null until it is assigned", () => {
  expect(fill('[{{ now }}{{ uuid }}]{% assign now = 1 %}{% capture uuid %}u{% endcapture %}{{ now }}{{ uuid }}')).toBe(
    '[]1u',
  );
  expect(fill("{{ now | date: '%F' }} {{ uuid | size }}", { arrivedAt: 1767348000000 })).toBe('2026-01-02 36');
});

test.each([
  { zone: '+05:30', text: '15:30 +0530' },
  { zone: '-0330', text: '06:30 -0330' },
  { zone: 'UTC+2', text: '12:00 +0200' },
  { zone: 'Etc/GMT+2', text: '08:00 -0200' },
  { zone: 'UTC', text: '10:00 +0000' },
])('the zone $zone gives $text', ({ zone, text }) =>
  expect(fill(`{{ json.time | date: '%R %z', '${zone}' }}`)).toBe(text),
);

test('a compact date is a text, and a number is Unix time', () => {
  expect(fill("{{ '20240305' | date: '%F' }} {{ 20240305 | date: '%Y' }} {{ 1709647629123456789 | date: '%F' }}")).toBe(
    '2024-03-05 1970 2024-03-05',
  );
});

test.each([
  {
    template: "{% assign l = json.list | where: 'n', json.x %}{% for a in l %}{% endfor %}",
    note: /^json.x is not.* of where/,
  },
  { template: '{% if json.text | append: form.x %}{% endif %}', note: /^form.x is not.* of append/ },
  { template: "{{ '05/03/2024' | date: '%F' }}", note: /"05\/03\/2024" is ambiguous/ },
  {
    template:
      "{{ json.text | append: json.x | default: '' }}{% assign a = json.x | append: json.y %}{{ '25/03/2024' | date }}",
  },
])('$template leaves the note $note', ({ template, note }) => {
  const event = eventOf(EVENT);
  fillTemplates({ template: true, liquid: true, headers: [], body: Buffer.from(template) }, 'text/plain', event);
  expect([...event.notes]).toEqual(note ? [expect.stringMatching(note)] : []);
});

test('Liquid can name any key, also one that a filter cannot', () => {
  expect(['json.ok!', 'json.a=b', 'json.a ', 'json.a>', 'json.a b'].filter(filterCanName)).toEqual(['json.a b']);
  const keys = fc.string({ unit: fc.constantFrom(...'a0-!=.|"\'\\{}% é\n[]', '}}', 'size') });
  fc.assert(
    fc.property(keys, (key) => {
      expect(fill(`{{ ${liquidPath('json', [0, key])} }}`, { event: JSON.stringify([{ [key]: 'found' }]) })).toBe(
        'found',
      );
    }),
  );
});

test('outside a JSON string, each value keeps its type', () => {
  const template =
    "[{{ json.id }},{{ json.nothing }},{{ json.no }},{{ json.x | default: 0 }},{{ '1' }},{{ json.object }}]";
  expect(fill(template, JSON_BODY)).toBe('[1234567890123456789,null,false,0,"1",{"2":1.0,"1":[],"size":"L"}]');
});

test.each([
  {
    type: 'text/html',
    template: `{{ '<' | escape | default: 'a' }} {{ '' | escape | default: '<' }}`,
    text: '&lt; &lt;',
  },
  {
    type: 'application/json',
    template: `[{{ 'a' | json | default: 1 }},{{ nil | json | default: 1 }}]`,
    text: '["a",1]',
  },
  {
    type: 'text/html',
    template: `{{ '&#8217;&#x27;&nbsp;&amp;&#60;<' | escape_once }}`,
    text: '’&#39;\xa0&amp;&lt;&lt;',
  },
])('$template is escaped once in $type', ({ template, type, text }) => expect(fill(template, { type })).toBe(text));

test('the other roots are those of a placeholder', () => {
  const incoming = {
    event: 'a=1&b=%FF',
    query: 'hub.challenge=xyz',
    below: 'p/q',
    headers: { 'x-a': 'h', cookie: 'c' },
  };
  const template =
    "{{ method }} {{ body }} {{ query.hub.challenge.size }} {{ header.X-A }} {{ header }} {{ path }} {{ path[1] }} {{ form.size | default: '-' }} {% for field in form %}{{ field[0] }}{% endfor %}";
  expect(fill(template, incoming)).toBe('POST a=1&b=%FF 3 h {"x-a":"h"} p/q q - ab');
  expect(render({ liquid: true, body: 'c={{ form.b | strip }}' }, incoming.event).text).toBe('c=%FF');
});

test("dates are in UTC unless a zone is named, whatever the machine's", () => {
  vi.stubEnv('TZ', 'America/Los_Angeles');
  const times = [
    'json.time',
    "'1767348000.25'",
    "'2026-01-02T10:00:00'",
    "'2026-01-02 10:00'",
    "'2026-01-02T12:00:00+02:00'",
    "'Fri, 02 Jan 2026 10:00:00 GMT'",
  ];
  for (const time of times) expect(fill(`{{ ${time} | date: '%F %R' }}`)).toBe('2026-01-02 10:00');
  expect(fill("{{ json.time | date: '%b %-d %R', 'Asia/Tokyo' }} {{ 'soon' | date: '%F' }}")).toBe('Jan 2 19:00 soon');
});

test.each(['America/Los_Angeles', 'Australia/Lord_Howe'])(
  'dates are right around the changes of time in %s',
  (zone) => {
    vi.stubEnv('TZ', zone);
    const hours = ['2026-03-07', '2026-04-04', '2026-10-03', '2026-10-31'].flatMap((day) =>
      Array.from({ length: 48 }, (_, hour) => new Date(Date.parse(day) + hour * 3_600_000)),
    );
    const template = `{% for t in json %}{{ t | date_to_xmlschema }} {{ t | date: '%F %T %s', 'America/New_York' }} {{ t | date_to_string | slice: 0, 2 }};{% endfor %}`;
    const inNewYork = new Intl.DateTimeFormat('sv', {
      timeZone: 'America/New_York',
      dateStyle: 'short',
      timeStyle: 'medium',
    });
    expect(
      fill(template, { event: JSON.stringify(hours) })
        .split(';')
        .slice(0, -1),
    ).toEqual(
      hours.map(
        (t) =>
          `${t.toISOString().slice(0, 19)}+00:00 ${inNewYork.format(t)} ${t / 1000} ${t.toUTCString().slice(5, 7)}`,
      ),
    );
  },
);

test.each([
  { template: 'a\n {{ json.x.y | upcase }}', message: 'json.x.y is not in this call (line 2, column 2)' },
  { template: "{{ 'a' | append: json.x }}", message: 'json.x is not' },
  { template: '{{ item.x }}', message: 'which wire.each did not make' },
  { template: '{{ json.nothing.x }}', message: 'json.nothing.x is not' },
  { template: '{% assign a = json.x %}{{ a }}', message: 'a is not' },
  { template: '{% capture c %}{{ json.x }}{% endcapture %}', message: 'json.x is not' },
  { template: '{{ json.text | from_json }}', message: 'from_json was given is not JSON' },
  { template: '{{ json.emoji[0] }}', message: 'json.emoji.0 is not' },
  ...['process.env', 'constructor', 'json.constructor', 'json.list.map', 'json.id.valueOf', 'header.cookie'].map(
    (path) => ({
      template: `{{ ${path} }}`,
      message: `${path} is not`,
    }),
  ),
])('printing what is missing, as in $template, names it', ({ template, message }) => {
  expect(errorOf(() => fill(template))).toEqual({ code: 'missing-value', message: expect.stringContaining(message) });
});

test('a skip counts before a value that is missing elsewhere', () => {
  const definition = {
    liquid: true,
    headers: { A: '{{ json.x }}' },
    body: '{% unless json.x %}{% skip %}{% endunless %}',
  };
  expect(() => render(definition, '{}')).toThrow(expect.toSatisfy(isSkip));
  expect(render(definition, '{"x":1}').headers[0]).toEqual(['A', '1']);
});

test.each([
  { template: '[\n{% for x in json.list %}{{ x.n }},{% endfor %}]', message: 'at line 2, column 47, expected a value' },
  { template: '{ {{ json.price }}: 1}', message: 'Put it in quotes' },
  { template: '{{ 1 | divided_by: 0 }}', message: 'came out as Infinity' },
  { template: "\n{{ '%ff' | url_decode }}", message: 'failed at line 2, column 1' },
])('$template fails when it is filled', ({ template, message }) => {
  expect(errorOf(() => fill(template, JSON_BODY))).toEqual({
    code: 'template-failed',
    message: expect.stringContaining(message),
  });
});

test.each([
  { body: 'a\n  {{ json.a | hush }}', message: 'line 2, column 3 of the body, there is no filter "hush"' },
  { body: '{% if a %}{% else %}{{ a | hush }}{% endif %}', message: 'line 1, column 21' },
  { body: '{% if hush %}', message: 'not closed' },
  { body: '{{ hush', message: 'not closed' },
  { body: '{% hush %}', message: 'no tag "hush"' },
  { body: '{% endif %}', message: 'no open tag' },
  { body: '{% if hush == %}{% endif %}', message: 'an operator or a value is missing' },
  { body: '{{ hush hush }}', message: 'an operator or a value is missing' },
  { body: '{% for a in hush | reverse %}{% endfor %}', message: 'assign the list first' },
  ...['limit 2', 'reverse', 'hush: 1'].map((more) => ({
    body: `{% for a in b ${more} %}{% endfor %}`,
    message: 'for takes only',
  })),
  ...['skip', 'break', 'continue'].map((tag) => ({ body: `{% ${tag} if hush %}`, message: 'takes no condition' })),
  { body: '{% capture hush | upcase %}{% endcapture %}', message: 'or filter' },
  { body: '{% if a %}{% elsif hush == 1, 2 %}{% endif %}', message: 'a comma' },
  { body: "{% if a == 'b' or 'hush' %}{% endif %}", message: 'always true' },
  { body: "{% if a == 'b' or 'hush' or c %}{% endif %}", message: 'always true' },
  { body: "{% if a != 'b' and 'hush' %}{% endif %}", message: 'always true' },
  { body: '{{ hush or 0 }}', message: 'use | default' },
  { body: '{{ hush[i + 1] }}', message: 'assign it first' },
  { body: '{{ hush | raw }}', message: 'every value is escaped' },
  ...['include', 'render', 'layout'].map((tag) => ({ body: `{% ${tag} 'hush' %}`, message: 'reads no files' })),
  ...['echo', 'cycle', 'liquid\necho'].map((tag) => ({ body: `{% ${tag} hush %}`, message: 'around the escaping' })),
  { headers: { A: 'a {{ }}' }, message: 'of header "A"' },
  { url: 'https://a.example/{% if %}', message: 'of url' },
  { url: 'https://a.example{% if hush %}.b{% endif %}/', message: 'choose the host' },
  { url: '{% # hush %}https://a.example/', message: 'choose the host' },
  {
    headers: { 'Content-Type': 'text/html' },
    body: '{% if a %}{% else %}<script>{{ a }}{% endif %}',
    message: 'would run',
  },
])('a mistake that is reported with $message is found before any call', ({ message, ...definition }) => {
  const error = errorOf(() => check({ liquid: true, ...definition }));
  expect(error).toEqual({ code: 'bad-template', message: expect.stringContaining(message) });
  expect(hideQuoted(error.message)).not.toContain('hush');
});

test('a place that only some events reach is refused when one does', () => {
  const template = '{% if json.a %}<script>{% endif %}{% if json.b %}</script>{% endif %}{{ json.a }}';
  expect(() => fill(template, { type: 'text/html', event: '{"a":1}' })).toThrow('would run');
});

test('any template is refused or filled, and never crashes', () => {
  const tokens = [
    ...'{{ }} {% %} | : , . [ ] ( ) .. " \' - 1 = == if else endif for in endfor assign capture endcapture'.split(' '),
    ' ',
    'x',
    'json',
    'json.list',
    '{{ json.list | ',
    '{% for x in ',
    'sort',
    'date',
    'map',
    'slice',
    'where',
  ];
  const property = fc.property(fc.array(fc.constantFrom(...tokens), { maxLength: 12 }), (parts) => {
    const error = errorOf(() => fill(parts.join(' '), JSON_BODY));
    expect(error && String(error.code)).not.toBe('undefined');
  });
  fc.assert(property);
});

describe('a hostile event', () => {
  const list = (element, length) => `{"list":[${Array(length).fill(element)}]}`;
  const deep = `{"list":${'['.repeat(9999)}${']'.repeat(9999)}}`;

  test('costs only what the template looks at', () => {
    const template = '{{ json.list.size }} {% for x in json.list limit: 2 %}{{ x }}{% endfor %} {{ json.list | last }}';
    expect(fill(template, { event: list('{}', 300_000) })).toBe('300000 {}{} {}');
    expect(fill('{{ json.list.first | json }}', { event: deep })).toHaveLength(19_996);
    expect(fill("{{ body | split: ' ' }}", { event: `a${' '.repeat(1_000_000)}b` })).toBe('["a","b"]');
  });

  test('cannot stall a range where doubles stop counting', () => {
    const event = '{"a":9007199254740992,"b":9007199254740994}';
    expect(fill('{% for n in (json.a..json.b) %}.{% endfor %}', { event })).toBe('...');
  });

  test.each([
    { what: 'output', template: '{% for x in (1..5) %}{{ body }}{% endfor %}', event: 'a'.repeat(1 << 20) },
    {
      what: 'a capture',
      template:
        '{% capture c %}a{% endcapture %}{% for x in (1..40) %}{% capture c %}{{ c }}{{ c }}{% endcapture %}{% endfor %}',
    },
    { what: 'a range', template: '{% for x in (1..json.time) %}{% endfor %}' },
    { what: 'a sort', template: '{{ json.list | sort | first }}', event: list(0, 100_001) },
    { what: 'indenting', template: '{{ json.list | json: 2 }}', event: deep },
    { what: 'flattening', template: '{{ json.list | upcase }}', event: deep },
  ])('meets a size limit in $what', ({ template, event }) => {
    expect(errorOf(() => fill(template, { event }))?.code).toBe('template-too-large');
  });

  test.each([
    '{% for a in json.list %}{% for b in json.list %}{% endfor %}{% endfor %}',
    "{{ body | split: '' | where: 'a' }}",
    "{{ json.list | where_exp: 'a', 'json.list contains 1' }}",
  ])('is stopped after a second in %s', (template) => {
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now++);
    expect(errorOf(() => fill(template, { event: list(0, 5000) }))).toEqual({
      code: 'template-failed',
      message: expect.stringContaining('over a second'),
    });
  });
});
