import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import fc from 'fast-check';
import { afterAll, afterEach, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { Diagnostics } from '../../cli/apply/diagnostics.ts';
import { readEntries } from '../../cli/apply/entries.ts';
import { parseEnvFile } from '../../cli/apply/env-file.ts';
import { definitionsSchema } from '../../cli/apply/schema.ts';
import { parseYaml } from '../../cli/apply/yaml.ts';
import { readStored } from '../../cli/links/stored.ts';
import { createLink, deleteLink, listLinks } from '../../lib/links.ts';
import { serve } from '../../server/index.ts';
import { ROOT, temporaryFolder } from '../support/files.ts';
import { listen, visit } from '../support/http.ts';
import { runCommand } from '../support/main.ts';
import { SECRET } from '../support/wrapping.ts';

const server = await serve({ port: 0, secret: SECRET });
afterAll(server.close);
afterEach(async () => {
  for await (const { id } of listLinks(server.url, SECRET)) await deleteLink(server.url, SECRET, id);
});

/** `%` stands for the dollar sign of a variable, which a template literal would take for its own. */
const withDollars = (text) => text.replaceAll('%{', '${');

function apply(yaml, { args = [], env = {}, files = {} } = {}) {
  const cwd = temporaryFolder();
  for (const [name, content] of Object.entries({ 'urlwire.yaml': yaml, ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), typeof content === 'string' ? withDollars(content) : content);
  }
  return runCommand(['apply', ...args], { cwd, env: { URLWIRE_URL: server.url, URLWIRE_KEY: SECRET, ...env } });
}

async function links() {
  const found = {};
  for await (const link of listLinks(server.url, SECRET)) found[link.name ?? 'unnamed'] = link;
  return found;
}

const definitionOf = async (name) => (await readStored((await links())[name].url)).definition;
const bodyOf = async (name) => (await visit(server.url + (await links())[name].path)).text;
const echoing = (bodies) =>
  `links:\n${Object.entries(bodies)
    .map(([name, body]) => `  ${name}:\n    echo:\n    data: ${body}\n`)
    .join('')}`;

const EXAMPLE = /```yaml\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/definitions-file.md'), 'utf8'))[1];
const VARIABLES = { SLACK_URL: 'https://hooks.example.com/T0/hidden-path', HOOK_SECRET: 'hidden-secret' };

test("the manual's example is applied, and applying it again changes nothing", async () => {
  const first = await apply(EXAMPLE, { env: VARIABLES });
  const made = await links();
  expect(first).toMatchObject({ status: 0, stderr: '' });
  expect(first.stdout).toMatch(new RegExp(`^deploys +${server.url}${made.deploys.path} +created$`, 'm'));
  expect(first.stdout).not.toContain('hidden');
  expect(await definitionOf('deploys')).toMatchObject({
    method: 'POST',
    url: VARIABLES.SLACK_URL,
    from: ['github:hidden-secret'],
    if: ['header.x-github-event=push', 'json.ref~=refs/heads/main|refs/tags/*'],
    retry: 86_400,
    liquid: true,
  });
  expect((await apply(EXAMPLE, { env: VARIABLES })).stdout.match(/ left$/gm)).toHaveLength(2);
  expect(await links()).toEqual(made);
});

test('a dry run names the keys that differ, never their values, and a real one keeps the URL', async () => {
  await apply(EXAMPLE, { env: VARIABLES });
  const before = await links();
  const changed = EXAMPLE.replace('24h', '2h').replace('200', '100');
  const env = { SLACK_URL: 'https://hooks.example.com/hidden-2', HOOK_SECRET: 'hidden-2' };
  const plan = await apply(`${changed}  new:\n    gadget: https://example.com/\n`, { env, args: ['--dry-run'] });
  expect(plan.stdout).toMatch(/^deploys .* change: req, json, from, retry\nbin .* leave\nnew +- +create$/m);
  expect(plan.stdout + plan.stderr).not.toContain('hidden');
  expect(await links()).toEqual(before);
  expect(JSON.parse((await apply(changed, { env, args: ['--json'] })).stdout)[0]).toEqual({
    name: 'deploys',
    url: server.url + before.deploys.path,
    action: 'change',
    keys: ['req', 'json', 'from', 'retry'],
  });
  expect(await definitionOf('deploys')).toMatchObject({ url: env.SLACK_URL, retry: 7200 });
});

test('another spelling of the same definition is left, and an expiry is removed', async () => {
  await createLink(server.url, SECRET, '/echo?Body=a+b&status=200', { name: 'same' });
  await createLink(server.url, SECRET, '/echo?body=c', { name: 'ending', expiresIn: 60 });
  expect((await apply(echoing({ same: 'a b', ending: 'c' }))).stdout).toMatch(/left\n.* changed: expires\n$/);
  expect((await links()).ending.expires).toBeNull();
});

test('only --prune deletes, and only named links', async () => {
  await createLink(server.url, SECRET, '/echo');
  await apply(echoing({ kept: 'a', dropped: 'b' }));
  await apply(echoing({ kept: 'a' }));
  expect((await apply(echoing({ kept: 'a' }), { args: ['--prune', '--dry-run'] })).stdout).toMatch(
    /^dropped .* delete$/m,
  );
  for (const cutShort of ['', 'links:\n']) expect((await apply(cutShort, { args: ['--prune'] })).status).toBe(2);
  expect(Object.keys(await links()).sort()).toEqual(['dropped', 'kept', 'unnamed']);
  expect((await apply(echoing({ kept: 'a' }), { args: ['--prune'] })).stdout).toMatch(/^dropped .* deleted$/m);
  expect(Object.keys(await links()).sort()).toEqual(['kept', 'unnamed']);
});

test('a name that two links share stops the run', async () => {
  for (const url of ['/echo?body=1', '/echo?body=2']) await createLink(server.url, SECRET, url, { name: 'twin' });
  const { status, stderr } = await apply(echoing({ first: 'a', twin: 'b' }));
  expect([status, Object.keys(await links())]).toEqual([2, ['twin']]);
  expect(stderr).toMatch(/urlwire.yaml:5: 2 links of the service are named twin/);
});

test('every mistake is reported with its line, no secret is shown, and nothing is changed', async () => {
  const yaml = `links:
  fine:
    echo:
  hook:
    req: %{TARGET}
    from: github:%{UNSET}
    if:
      - json.a=1
      - nonsense
      - json.b=2
    retry: soon
    once: json.id
    tempalte: true
    liquid: yes
    json: {"text": "x"}
    header: "%{LINE}"
  neither:
    json: x
  bad name:
    sub: https://example.com/feed
  page:
    echo:
    data: "@missing.html"
    status: %{EMPTY}
    keep: @file
`;
  const env = { TARGET: 'hooks.example.com/hidden', LINE: 'Bearer hidden', EMPTY: '' };
  const { status, stdout, stderr } = await apply(yaml, { env });
  expect({ status, stdout, links: await links() }).toEqual({ status: 2, stdout: '', links: {} });
  expect(stderr).not.toMatch(/hidden(?!\))/);
  expect(stderr.trim().split('\n').slice(1)).toEqual(
    [
      /:5: url is \(hidden\)\. Give an absolute URL/,
      /:6: UNSET is not set/,
      /:9: wire.if is "nonsense"/,
      /:11: wire.retry is "soon"/,
      /:13: "tempalte" is not a key of req/,
      /:14: liquid is "yes"\. Use true or false/,
      /:15: json takes text, and YAML reads this as a map/,
      /:16: \(hidden\) has no colon/,
      /:17: neither needs exactly one of/,
      /:19: "bad name" is not a name/,
      /:19: bad name needs callback/,
      /:23: Cannot read .*missing.html/,
      /:24: EMPTY is empty/,
      /:25: .*reserved character @\. Put the value in quotes/,
      /:25: wire.keep is "@file"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test.each([
  { written: '%{A}', value: '"x": [1] # %{B} $$', gives: withDollars('"x": [1] # %{B} $$') },
  { written: '%{A}', value: '@/etc/hostname', gives: '@/etc/hostname' },
  { written: 'a $$ $%{A} $5 %{{ x }}', gives: withDollars('a $ %{A} $5 %{{ x }}') },
  { written: '0123', gives: '0123' },
  { written: '1.50', gives: '1.50' },
])('$written stays text', async ({ written, value = 'unused', gives }) => {
  expect((await apply(echoing({ one: written }), { env: { A: withDollars(value) } })).status).toBe(0);
  expect(await bodyOf('one')).toBe(gives);
});

test('a variable without braces, and a # that cuts a value short, get a warning', async () => {
  const { stderr } = await apply(echoing({ one: '$TOKEN' }), {
    args: ['--env-file', '.env'],
    files: { '.env': 'K=a#b' },
  });
  expect(stderr).toMatch(/.env:1: The # in K starts a comment.*\n.*:4: \$TOKEN is used as it stands/);
});

const withKey = (line) => `links:\n  one:\n    req: https://example.com/\n    ${line}\n`;

test.each([
  { line: 'data-urlencode: name@a.txt', has: { body: new TextEncoder().encode('name=content') } },
  { line: 'data-urlencode: "%{AT}"', has: { body: new TextEncoder().encode('name%40a.txt') } },
  { line: 'from: "%{SENDER}:@a.txt"', has: { from: ['github:content'] } },
  { line: 'from: github:%{FILE}', has: { from: ['github:@a.txt'] } },
])('in $line, only an @ of the YAML itself names a file', async ({ line, has }) => {
  const env = { AT: 'name@a.txt', SENDER: 'github', FILE: '@a.txt' };
  expect((await apply(withKey(line), { env, files: { 'a.txt': 'content' } })).status).toBe(0);
  expect(await definitionOf('one')).toMatchObject(has);
});

test.each([
  { line: 'data: "@%{A}"', says: /:4: Cannot read \(hidden\)/ },
  { line: 'if: json.ref=refs/*', says: /write "json.ref~=refs\/\*"/ },
  { line: 'if: json.ref=%{A}*', says: /wire.if \(hidden\) .* write \(hidden\)/ },
  { line: 'from: github:%{A}', value: 'marker\r', says: /:4: A has white space or a line break at an end/ },
  { line: 'keep:\u00a0%{A}', says: /:4: .* has a no-break space/ },
  { line: 'keep: $TIME', says: /:4: \$TIME is used as it stands.*\n.*has a mistake/ },
  { line: 'template: true\n    data: a%{A}', value: '{{marker', says: /:5: A variable here holds \{\{/ },
  { line: 'template: true\n    data: a={{body}}\n    from: github:%{A}', value: '{{marker', says: /^$/ },
  { line: 'from: |\n      github:%{A}', says: /:4: from would end with a line break/ },
])('$line gets advice that shows no variable', async ({ line, value = 'marker', says }) => {
  const { stderr } = await apply(withKey(line), { env: { A: value } });
  expect(stderr).toMatch(says);
  expect(stderr).not.toContain('marker');
});

test('a follow entry is a template without saying so, and braces in a variable of its message get the warning', async () => {
  const entry = `follow: ${server.url}/echo?a=%{A}\n    hub: ${server.url}/echo\n    to: https://a.example/\n    data: a=%{A}`;
  const { stderr } = await apply(`links:\n  one:\n    ${entry}\n`, { env: { A: '{{body}}' }, args: ['--dry-run'] });
  expect(stderr).toMatch(/^urlwire: urlwire.yaml:6: A variable here holds \{\{.*\n$/);
});

test("the service's own refusal shows no variable either", async () => {
  const refusing = await listen(
    http.createServer(({ method }, response) =>
      method === 'GET'
        ? response.writeHead(200, { 'content-type': 'application/json' }).end('{"links":[],"next":null}')
        : response.writeHead(400, { 'urlwire-error': 'bad-filter' }).end('wire.if is "json.key~=marker".'),
    ),
  );
  onTestFinished(refusing.close);
  const { stderr } = await apply(withKey('if: json.key~=%{A}'), {
    env: { A: 'marker' },
    args: ['--base', refusing.url],
  });
  expect(stderr).toMatch(/Stopped at one.*\n.*wire.if is \(hidden\)\.\n$/);
});

test.each([
  { text: 'A=1\n  # indented\n \t\nB=2', gives: { A: '1', B: '2' } },
  { text: '\tA = 1\t\nexport  B=2 # two\n', gives: { A: '1', B: '2' } },
  { text: 'A="x#\\ny" # z\nB=\'x\\n\r\n"$A"\'\nC=', gives: { A: 'x#\ny', B: 'x\\n\n"$A"', C: '' } },
  { text: 'A="1\n2"\nmarker\nB=2', gives: { A: '1\n2', B: '2' }, warns: /^env:3: This line is ignored/ },
  { text: 'A="1\\"#marker"', gives: { A: '1\\' }, warns: /^env:1: The # in A starts a comment/ },
  { text: 'A="1\nB="#marker"', gives: { A: '1\nB=' }, warns: /^env:1: The # in A starts a comment/ },
  { text: 'A=1\nA=marker', gives: { A: 'marker' }, warns: /^env:2: A is set again/ },
  { text: 'A="marker\\"b"\nB=2', gives: { A: '', B: '2' }, mistakes: 1 },
  { text: 'A="marker\nB=2', gives: { A: '', B: '2' }, mistakes: 1 },
])('the env file $text is read', ({ text, gives, warns = /^$/, mistakes = 0 }) => {
  const diagnostics = new Diagnostics('env');
  expect(parseEnvFile(text, diagnostics)).toEqual(gives);
  let said = '';
  const report = () => diagnostics.report({ stderr: { write: (line) => (said += line) } } as never);
  if (mistakes > 0) expect(report).toThrow(/^(?!.*marker).*\nenv:1: The quotes of A/s);
  else report();
  expect(said.replace('urlwire: ', '')).toMatch(warns);
  expect(said).not.toContain('marker');
});

test('any text that is put in quotes comes out of an env file as it went in, whatever stands before it', () => {
  const textOf = (...units) => fc.string({ unit: fc.constantFrom('a', '=', '#', ' ', '\n', '\\', '"', ...units) });
  const property = fc.property(
    textOf().map((text) => text.replaceAll('"', '')),
    textOf('`', '$'),
    (before, value) => {
      expect(parseEnvFile(`${before}\nKEY='${value}'\n`, new Diagnostics('env')).KEY).toBe(value);
    },
  );
  fc.assert(property);
});

test.each([
  { saved: 'with CRLF and a byte-order mark', encode: (text) => Buffer.from(`\ufeff${text}`) },
  { saved: 'as UTF-16', encode: (text) => Buffer.from(`\ufeff${text}`, 'utf16le') },
])('files saved $saved work, and @file is beside the YAML', async ({ encode }) => {
  const save = (text) => encode(withDollars(text).replaceAll('\n', '\r\n'));
  const files = {
    'hooks/all.yaml': save(
      `${echoing({ block: '|\n      é %{A}\n      %{B}' })}  file:\n    echo:\n    json: '@in\\a.json'\n`,
    ),
    'hooks/in/a.json': save('{"a":"é"}'),
    '.env': save('A=ü\nB=from the file\n'),
  };
  const args = ['hooks/all.yaml', '--env-file', '.env'];
  expect(await apply('', { args, files, env: { B: 'b' } })).toMatchObject({ status: 0, stderr: '' });
  expect([await bodyOf('block'), await bodyOf('file')]).toEqual(['é ü\nb\n', '{"a":"é"}']);
});

test('entries can share keys through anchors, but aliases cannot loop', async () => {
  await apply('x-base: &base\n  echo:\n  status: 201\n  data: a\nlinks:\n  one:\n    <<: *base\n    status: 202\n');
  expect(await definitionOf('one')).toMatchObject({ status: 202, body: new Uint8Array([97]) });
  expect((await apply('links: &all\n  one: *all\n  two: *all\n')).stderr).toMatch(/nests too deeply/);
});

test.each([
  { keys: 'template: true\n    data: Hello {{json.t}}', says: /form/ },
  { keys: 'if: "json.a=b "', says: /space/ },
  { keys: 'request: POST\n    forward: true', says: /X-GitHub-Event/ },
  { keys: 'request: POST\n    forward: true\n    from: stripe:hidden\n    retry: 1h', says: /sign/ },
  { keys: 'sign: github:%{HOOK_SECRET}', says: /no sender/ },
])('the warning $says reaches apply and explain', async ({ keys, says }) => {
  const { stdout, stderr } = await apply(`links:\n  a:\n    req: https://a.example/\n    ${keys}\n`, {
    env: VARIABLES,
  });
  const explained = await runCommand(['explain', 'a'], { env: { URLWIRE_URL: server.url, URLWIRE_KEY: SECRET } });
  expect(stderr).toMatch(says);
  expect(explained.stdout.match(/^Warning: .*/m)?.[0]).toMatch(says);
  expect(stdout + stderr + explained.stdout).not.toContain('hidden');
});

test('the schema accepts the example, and refuses what the command refuses', () => {
  const isValid = new Ajv({ allowUnionTypes: true }).compile(definitionsSchema());
  expect(isValid(parse(EXAMPLE))).toBe(true);
  for (const entry of [
    { req: 'x', echo: null },
    { req: 'x', status: 200 },
    { req: 'x', retry: 'soon' },
    { sub: 'x' },
  ]) {
    expect(isValid({ links: { one: entry } })).toBe(false);
  }
});

test('any damage to a file gives entries or mistakes, and never a crash', () => {
  const piece = fc.constantFrom(
    '',
    '\n',
    ': ',
    '- ',
    '"',
    '{',
    ']',
    '&a ',
    '*a',
    '<<',
    '$',
    '${',
    '\t',
    '!',
    '---\n',
    '? ',
  );
  const edit = fc.record({ at: fc.nat(EXAMPLE.length), cut: fc.nat(9), piece });
  const property = fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
    const text = edits.reduce((all, { at, cut, piece }) => all.slice(0, at) + piece + all.slice(at + cut), EXAMPLE);
    const diagnostics = new Diagnostics('file');
    const tree = parseYaml(text, diagnostics);
    const entries = tree ? readEntries(tree, { env: VARIABLES, diagnostics }) : [];
    expect(entries.length + diagnostics.mistakeCount).toBeGreaterThan(0);
  });
  fc.assert(property);
});
