import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import axe from 'axe-core';
import { describe, expect, test } from 'vitest';
import { optionsOf } from '../../../lambdas/shared/definition/options.ts';
import { parseUrl } from '../../../lib/index.ts';
import { call, enc, visit } from '../../support/http.ts';
import { runCommand } from '../../support/main.ts';
import { packed, SECRET, sealed } from '../../support/wrapping.ts';
import { eventually, noChromium } from '../chromium.ts';
import {
  copied,
  definitionOf,
  freshPage,
  markedOn,
  paste,
  press,
  server,
  setupOn,
  TABS,
  tab,
  target,
  thePage,
  unfold,
  urlOn,
} from './driver.ts';
import { runPrinted } from './printed.ts';

async function openBuiltUrl(page) {
  const [popup] = await Promise.all([page.context().waitForEvent('page'), page.click('#open')]);
  await popup.waitForLoadState();
  const content = await popup.content();
  await popup.close();
  return content;
}

test('the page is small, and its policy admits only its own script and style', async () => {
  const { bytes, headers } = await call(server.url, '/');
  expect(gzipSync(bytes).length).toBeLessThan(110_000);
  expect(headers['content-security-policy']).toMatch(
    /^default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+';.* frame-ancestors 'none'$/,
  );
});

describe.skipIf(noChromium)('the builder', () => {
  test('builds a URL that opens, on each tab', async () => {
    const page = await freshPage();
    await page.fill('#echo-body', '<h1>Typed</h1>');
    expect(await openBuiltUrl(page)).toContain('<h1>Typed</h1>');
    await tab(page, 'Request');
    await page.fill('#request-url', `${target.url}/a`);
    expect(await openBuiltUrl(page)).toContain('ok');
    await tab(page, 'WebSub');
    for (const preset of ['Ping', 'Subscribe']) {
      await press(page, preset);
      await page.fill('#websub-hub', target.url);
      await openBuiltUrl(page);
    }
    expect(target.received.map(({ text }) => text.split('&')[0])).toEqual([
      '',
      'hub.mode=publish',
      'hub.mode=subscribe',
    ]);
    await tab(page, 'Gadget');
    expect(await openBuiltUrl(page)).toContain('href="https://example.com/"');
  });

  test('has presets that all work, stores nothing, and keeps its address', async () => {
    const page = await freshPage();
    for (const name of TABS) {
      await tab(page, name);
      for (const preset of await page.locator('#presets button').all()) {
        await preset.click();
        if (name !== 'Webhook') expect((await parseUrl(await urlOn(page))).warnings).toEqual([]);
        else await page.waitForSelector('.bubble');
        expect(await page.locator('.advice, .bad').allTextContents()).toSatisfy((texts) => texts.join('') === '');
      }
    }
    await tab(page, 'Echo');
    await page.fill('#echo-headers', 'Set-Cookie: a=1');
    await page.frameLocator('iframe').getByText('Slow down').waitFor();
    expect([page.url(), await page.evaluate('localStorage.length + sessionStorage.length + document.cookie')]).toEqual([
      `${server.url}/`,
      '0',
    ]);
  });

  test.each([
    '/echo?status=200,503&delay=250ms&A=b:c&wire.header=Status:+1&wire.template=1&debugMode=1&body={{method}}%0A',
    '/echo?body=%FF%0D%0A',
    packed('/echo?body=a+b'),
    '/echo?jsonResponse={"status":"404","headers":{"A":["b","c"]},"content":"a&b"}',
    '/echoqueryparams?status=201&headers=A=b&C=d&content=1+1',
    '/generateUrlGadget?destinationUrl=http://a.example/?a=1&b=2',
    '/req?url=https://a.example/&wire.forward=1&wire.redirect=manual&wire.reply=status&wire.dry=1&wire.if=json.a=b&body=a%0Db',
    '/pshbpinggae/https://a.example/feed?hub.a=b',
    '/pshbsub?hub=http://h.example&topic=http://t.example&callback=http://c.example&mode=unsubscribe&verify=sync&verify=async&lease_seconds=9&secret=+s&verify_token=t',
  ])('round-trips the pasted %s', async (path) => {
    const page = await thePage();
    const before = await urlOn(page);
    expect(await paste(page, `http://old.example/prefix${path}`)).not.toContain('cannot hold');
    await eventually(() => urlOn(page)).not.toBe(before);
    expect(await definitionOf(await urlOn(page))).toEqual(await definitionOf(path));
  });

  test('says why it cannot open a pasted URL', async () => {
    const page = await thePage();
    for (const [url, reason] of [
      [sealed('/echo?body=a'), 'is sealed'],
      ['/echo?status=x', 'status is "x"'],
      ['curl https://a.example -d @body.json', 'cannot read "@body.json"'],
      ['/req?method=GET&url=http://a.example&wire.if=body=a%0Ab', 'cannot hold all of it'],
    ]) {
      expect(await paste(page, url)).toContain(reason);
    }
  });

  test('keeps colons in a header, skips blank lines, and points at a bad line', async () => {
    const page = await freshPage();
    await page.fill('#echo-headers', '\nLink: <https://a.example:8/>\n\n');
    expect((await visit(await urlOn(page))).headers.link).toBe('<https://a.example:8/>');
    await page.fill('#echo-headers', 'A: b\n\noops');
    expect(await page.textContent('#echo-headers-error')).toMatch(/^Line 3: "oops" has no colon/);
    expect([await page.getAttribute('#echo-headers', 'aria-invalid'), await page.isDisabled('#copy')]).toEqual([
      'true',
      true,
    ]);
  });

  test('keeps markup typed in any field as text', async () => {
    const page = await freshPage();
    const markup = '"\'></textarea><img id=injected src=x>';
    for (const name of TABS) {
      await tab(page, name);
      await page.locator('#presets button').last().click();
      const images = await page.evaluate(async (text) => {
        let count = 0;
        for (const field of document.querySelectorAll('#panel input[type=text], #panel textarea')) {
          for (const value of [text, field.value + text, field.value]) {
            field.value = value;
            field.dispatchEvent(new Event('input', { bubbles: true }));
            await new Promise((resolve) => setTimeout(resolve));
            count += document.images.length;
          }
        }
        return count;
      }, markup);
      expect(images).toBe(0);
    }
  });

  test('copies the URL, and commands that a shell reads back whole', async () => {
    const page = await freshPage();
    await page.fill('#echo-body', "it's $(true) `x`");
    const url = await urlOn(page);
    const path = url.slice(server.url.length);
    await page.click('#keep summary');
    const words = {
      copy: [url],
      'copy-curl': ['curl', '-i', url],
      'copy-seal': ['urlwire', 'seal', '--base', server.url, path],
      'copy-link': ['urlwire', 'link', 'create', '--base', server.url, path],
    };
    for (const [id, expected] of Object.entries(words)) {
      const text = await copied(page, id);
      const read = id === 'copy' ? text : execFileSync('sh', ['-c', `printf '%s\\n' ${text}`], { encoding: 'utf8' });
      expect(read.trim().split('\n')).toEqual(expected);
    }
  });

  test('offers a QR code while it fits, warns from 7 KB, and packs', async () => {
    const page = await freshPage();
    await press(page, 'QR code');
    expect(await page.locator('#qr svg').isVisible()).toBe(true);
    await page.fill('#echo-body', 'a'.repeat(7000));
    expect([await page.isVisible('#show-qr'), await page.textContent('#advice')]).toEqual([
      false,
      expect.stringContaining('may fail'),
    ]);
    await page.fill('#echo-body', 'a'.repeat(9000));
    expect(await page.textContent('#advice')).toMatch(/\d bytes too long.*Pack/);
    await page.check('#pack');
    await eventually(() => page.textContent('#advice')).toBe('');
    expect((await visit(await urlOn(page))).text).toHaveLength(9000);
  });

  test('takes a dropped file with its bytes and type, and a template file as text', async () => {
    const page = await freshPage();
    const bytes = Buffer.concat([Buffer.of(0), randomBytes(200)]);
    const dataTransfer = await page.evaluateHandle(
      (content) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(content)], 'a.png', { type: 'image/png' }));
        return transfer;
      },
      [...bytes],
    );
    await page.dispatchEvent('#echo-body', 'drop', { dataTransfer });
    await eventually(() => urlOn(page)).toContain('wire.base64');
    expect(await visit(await urlOn(page))).toMatchObject({ bytes, headers: { 'content-type': 'image/png' } });
    await press(page, 'Remove');
    expect(await urlOn(page)).not.toContain('wire.base64');

    await unfold(page);
    await page.check('#echo-template');
    const [chooser] = await Promise.all([
      page.waitForEvent('filechooser'),
      press(page.locator('#forms'), 'Choose a file'),
    ]);
    await chooser.setFiles({
      name: 'a.txt',
      mimeType: 'text/plain',
      buffer: Buffer.from('\ufeffé {{method}}', 'utf16le'),
    });
    await eventually(() => page.inputValue('#echo-body')).toBe('é {{method}}');
  });

  test('shows the request for a sample event, and sends only on a click or from curl', async () => {
    const page = await freshPage();
    await tab(page, 'Request');
    await press(page, 'Reshape a call');
    await press(page, 'Send it now');
    await eventually(() => page.textContent('#answer')).toMatch(/403 in \d+ ms: host-not-allowed.*--allow/);
    await page.fill('#request-url', target.url);
    await page.fill('#sample-body', '{"type":"other"}');
    expect(await page.textContent('#outgoing')).toContain('stopped by json.type=order.shipped');
    await page.fill('#sample-body', String.raw`{"type":"order.shipped","data":{"id":"it's \"b\""}}`);
    const text = String.raw`{"order": "it's \"b\""}`;
    expect([await page.textContent('#outgoing'), target.received]).toEqual([expect.stringContaining(text), []]);
    await press(page, 'Send it now');
    await eventually(() => page.textContent('#answer')).toMatch(/200 in \d+ msokHTTP 200.*urlwire-final-url/s);
    await promisify(execFile)('sh', ['-c', await copied(page, 'copy-curl')], { env: { PATH: process.env.PATH } });
    expect(target.received).toMatchObject([{ text }, { text }]);
  });

  test.each([
    { kind: 'compressed', type: 'Content-Encoding: gzip', buffer: gzipSync('{"type":"order.shipped"}') },
    {
      kind: 'multipart',
      type: 'Content-Type: multipart/form-data; boundary=b',
      buffer: Buffer.from('--b\r\nContent-Disposition: form-data; name="payload"\r\n\r\n{}\r\n--b--\r\n'),
    },
  ])('notes that it cannot read a $kind sample, in a filter or a template', async ({ type, buffer }) => {
    const page = await freshPage();
    await tab(page, 'Request');
    await press(page, 'Reshape a call');
    await page.setInputFiles('#sample input[type=file]', { name: 'event', mimeType: 'text/plain', buffer });
    await page.locator('#sample').getByText('kept exactly').waitFor();
    await page.fill('#sample-headers', type);
    for (const filter of ['json.type=order.shipped', '']) {
      await page.fill('#request-if', filter);
      await eventually(() => page.innerHTML('#outgoing')).toMatch(
        /^<p class="note">This page cannot read .*multipart or compressed body.*urlwire explain[^<]*<\/p>$/,
      );
      expect([await markedOn(page), await page.isDisabled('#copy')]).toEqual([[], false]);
    }
  });

  test('warns of mistakes, keeps the URL in view, and takes an example back', async () => {
    const page = await freshPage();
    await page.fill('#echo-body', 'Hello {{query.name}}');
    expect(await page.textContent('#advice')).toMatch(/template/);
    await press(page, 'JSON mock');
    await press(page, 'Redirect');
    await press(page, 'Undo');
    await press(page, 'Undo');
    expect(await page.inputValue('#echo-body')).toBe('Hello {{query.name}}');
    await unfold(page);
    await page.locator('footer').scrollIntoViewIfNeeded();
    expect(await page.evaluate('scrollY')).toBeGreaterThan(400);
    expect((await page.locator('#url').boundingBox()).y).toBeGreaterThanOrEqual(0);
  });

  test('reads a pasted curl command, line breaks and all', async () => {
    const page = await thePage();
    const command = 'curl ^"https://a.example/?a=1^&b=2^" ^\n  -u me:pw ^\n  --data-raw ^"one^\n\ntwo^"';
    expect(await paste(page, command)).toMatch(/^Opened under Request.*credentials/);
    expect(await definitionOf(await urlOn(page))).toMatchObject({
      method: 'POST',
      url: 'https://a.example/?a=1&b=2',
      headers: [['Authorization', 'Basic bWU6cHc=']],
      body: new TextEncoder().encode('one\ntwo'),
    });
  });

  test('has a field for every option, and gives a command with variables for those that need trust', async () => {
    const page = await thePage();
    const req = '/req?method=POST&url=https://a.example/';
    expect(await paste(page, `${req}&wire.hmac=hush`)).toContain('Its secret is now a variable');
    expect(await setupOn(page)).toMatch(/--seal .*--hmac "\$\{HMAC_SECRET:\?\}"$/s);
    expect(await page.isVisible('#url')).toBe(false);
    for (const { field } of optionsOf('req')) expect(await page.locator(`#request-${field}`).count()).toBe(1);
    await paste(page, `${req}&wire.from=hmac:X-Sig:hush&wire.retry=36h&wire.each=json.a&wire.template=1&body={{item}}`);
    await press(page, 'urlwire.yaml');
    expect(await setupOn(page)).toMatch(/from: hmac:X-Sig:\$\{HOOK_SECRET\}\n +retry: 36h\n +each: json.a/);
    await page.fill('#sample-body', '{"a":["x","y"]}');
    expect(await page.textContent('#outgoing')).toMatch(/Element 1 of 2.*x.*Element 2 of 2.*y/s);
    await page.fill('#request-each', 'feed.entries');
    await eventually(() => page.textContent('#outgoing')).toContain('cannot read a feed');
    expect(await setupOn(page)).toContain('each: feed.entries');
  });

  test('previews a webhook in Liquid, and prints a command that works', async () => {
    const page = await freshPage();
    await tab(page, 'Webhook');
    const bubble = () => page.textContent('.bubble');
    expect(await bubble()).toContain('pushed to main\n• Fix the "Save" button\n• Show prices in € & £');
    await press(page, 'Branch deleted');
    expect(await bubble()).toBe('example/shop: release-bot deleted old-menu');
    await page.selectOption('#webhook-from', 'stripe');
    expect(await bubble()).toBe('Payment of 49.05 EUR on 2026-01-02 at 10:00 UTC');
    await press(page, 'Undo');
    expect(await page.inputValue('#webhook-from')).toBe('github');
    const body = await page.inputValue('#webhook-body');
    await page.fill('#webhook-body', '{{ json | no_such }}');
    expect([await page.textContent('#webhook-body-error'), await page.isDisabled('#copy-setup')]).toEqual([
      expect.stringContaining('no_such'),
      true,
    ]);
    await page.fill('#webhook-body', body.replace(' deleted ', ' removed '));
    await page.selectOption('#webhook-receiver', 'discord');

    const env = { URLWIRE_KEY: SECRET, DISCORD_URL: `${target.url}/hook`, HOOK_SECRET: "it's $hush" };
    const command = await copied(page, 'copy-setup');
    const made = await runPrinted(command, env);
    expect(await runPrinted(command, env)).toMatchObject({ status: 0, line: made.line });
    expect(made).toMatchObject({ status: 0, line: expect.stringContaining(`${server.url}/s/`) });
    const event = ['-d', await page.inputValue('#sample-body'), '-H', 'X-GitHub-Event: push'];
    expect(await runCommand(['send', made.line, '--base', server.url, ...event], { env })).toMatchObject({ status: 0 });
    await eventually(() => target.received.length).toBe(1);
    expect(JSON.parse(target.received[0].text).content).toBe('example/shop: release-bot removed old-menu');
    expect([target.received[0].url, command]).toEqual(['/hook?wait=true', expect.stringContaining('--in-order')]);
    await press(page, 'urlwire.yaml');
    expect(await page.textContent('#setup-steps')).toContain(`urlwire apply --base ${server.url}`);
  });

  test('offers the proxy to a caller of /?url=, and builds under a path prefix', async () => {
    const page = await freshPage(`/?url=${enc(`${target.url}/a?b=1&c=2`)}`);
    expect((await visit(await page.textContent('#proxy-url'))).text).toBe('ok');
    expect(target.received).toMatchObject([{ url: '/a?b=1&c=2' }]);
    const { text, headers } = await call(server.url, '/');
    await page.route('**/tools/wire', (route) => route.fulfill({ body: text, headers }), { times: 1 });
    await page.goto(`${server.url}/tools/wire`);
    expect([await urlOn(page), await page.isVisible('#proxy')]).toEqual([
      expect.stringContaining(`${server.url}/tools/wire/echo?`),
      false,
    ]);
  });

  test('moves between tabs by arrow keys', async () => {
    const page = await freshPage();
    const selected = [];
    for (const key of ['Tab', 'Tab', 'ArrowRight', 'End', 'ArrowRight', 'ArrowLeft']) {
      await page.keyboard.press(key);
      selected.push(
        await page.evaluate('document.activeElement.ariaSelected === "true" && document.activeElement.textContent'),
      );
    }
    expect(selected).toEqual([false, 'Echo', 'Request', 'Gadget', 'Echo', 'Gadget']);
  });

  test.each([
    { colorScheme: 'light', width: 360, tabs: TABS },
    { colorScheme: 'dark', width: 1200, tabs: ['Webhook'] },
  ])('has no axe violation or sideways scroll: $colorScheme, $width px', async ({ colorScheme, width, tabs }) => {
    const page = await freshPage('/?url=https://a.example/');
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.evaluate(axe.source);
    // Contrast takes most of axe's time, and the other tabs have no colour that Webhook and Echo lack.
    const audit = async (withContrast) => {
      await unfold(page);
      const options = {
        iframes: false,
        resultTypes: ['violations'],
        rules: { 'color-contrast': { enabled: withContrast } },
      };
      const found = await page.evaluate(async (given) => {
        scrollTo(0, 0);
        return (await window.axe.run(given)).violations.map(({ id, nodes }) => `${id} ${nodes[0].html}`);
      }, options);
      expect(found).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
    };
    await press(page, 'QR code');
    for (const name of tabs) {
      await tab(page, name);
      await page.locator('#presets button').last().click();
      if (name === 'Webhook') await page.waitForSelector('.bubble');
      await audit(name === 'Webhook');
    }
    await paste(page, `/echo?body=${enc('é'.repeat(1300))}`);
    await eventually(() => page.textContent('#advice')).not.toBe('');
    await audit(true);
    await press(page, 'REST API');
    await audit(true);
    await page.fill('#echo-status', 'x');
    await audit(true);
  });
});
