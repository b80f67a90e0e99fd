import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BuildOptions } from 'esbuild';
import { minify } from 'terser';
import { bundle, DIST, ROOT, withoutBodyReaders } from './bundle.ts';

const UI = join(ROOT, 'web/ui');

interface PageOptions {
  /** The folder of `page.html`, `main.ts` and `style.css`, relative to the root. */
  readonly folder: string;
  /** What the policy admits besides the page's own script and style, such as `connect-src 'self'`. */
  readonly directives: readonly string[];
}

interface Page {
  readonly html: string;
  /** The Content-Security-Policy. */
  readonly policy: string;
  readonly icon: string;
}

async function minified(file: string): Promise<string> {
  const target = ['chrome111', 'firefox115', 'safari16.4'];
  const browser = { platform: 'browser', mainFields: ['browser', 'module', 'main'] } satisfies BuildOptions;
  const plugins = [withoutBodyReaders];
  const built = await bundle({ ...browser, entryPoints: [file], target, plugins, minify: true, write: false });
  return (built.outputFiles ?? []).map(({ text }) => text.trim()).join('');
}

/** Terser's names compress better than esbuild's, which keeps the builder under its size limit. */
async function inlineScript(file: string): Promise<string> {
  const { code = '' } = await minify(await minified(file), { compress: false, format: { ascii_only: true } });
  // Inside a script element, `<!--` changes how the rest of the document is read.
  return code.replaceAll('<!--', '\\x3c!--');
}

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** One document, and the policy that admits its script and style and no others. */
async function bundlePage({ folder, directives }: PageOptions): Promise<Page> {
  const source = (name: string): string => join(ROOT, folder, name);
  const [script, style] = await Promise.all([inlineScript(source('main.ts')), minified(source('style.css'))]);
  const icon = (await readFile(join(UI, 'icon.svg'), 'utf8')).trim();
  const html = (await readFile(source('page.html'), 'utf8'))
    .replace(/\n\s+/g, '\n')
    .replace('<!-- icon -->', () => icon)
    .replace('<!-- style -->', () => `<style>${style}</style>`)
    .replace('<!-- script -->', () => `<script>${script}</script>`);
  const policy = [
    "default-src 'none'",
    // 'self' would admit any script that /echo is asked to serve.
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    ...directives,
    ...["base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"],
  ].join('; ');
  return { html, policy, icon };
}

/** By the names under which package.json's `imports` give them. */
export const PAGES: Readonly<Record<string, PageOptions>> = {
  '#builder-page': {
    folder: 'web/builder',
    directives: ["connect-src 'self'", "frame-src 'self'", "img-src 'self'"],
  },
  '#inspector-page': {
    folder: 'web/inspector',
    directives: ["connect-src 'self'", "img-src 'self'"],
  },
};

/** The source of a module that exports the page's `html`, `policy` and `icon`. */
export async function pageModule(options: PageOptions): Promise<string> {
  return Object.entries(await bundlePage(options))
    .map(([key, text]) => `export const ${key} = ${JSON.stringify(text)};\n`)
    .join('');
}

export async function buildPages(): Promise<void> {
  const write = async ([name, options]: [string, PageOptions]) =>
    writeFile(join(DIST, `${name.slice(1)}.js`), await pageModule(options));
  await Promise.all(Object.entries(PAGES).map(write));
}
