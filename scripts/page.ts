import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BuildOptions } from 'esbuild';
import { minify } from 'terser';
import { bundle, DIST, ROOT, withoutBodyReaders } from './bundle.ts';

interface PageOptions {
  /** The folder of `page.html`, `main.ts` and `style.css`, relative to the root. */
  readonly folder: string;
  /** The policy's directives that admit the page's own origin. */
  readonly fromSelf: readonly string[];
}

/** By the names under which package.json's `imports` give them. */
export const PAGES: Readonly<Record<string, PageOptions>> = {
  '#builder-page': { folder: 'web/builder', fromSelf: ['connect-src', 'frame-src', 'img-src'] },
  '#inspector-page': { folder: 'web/inspector', fromSelf: ['connect-src', 'img-src'] },
};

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

/** The source of a module that exports one document, its icon, and a policy that admits no other script or style. */
export async function pageModule({ folder, fromSelf }: PageOptions): Promise<string> {
  const source = (name: string): string => join(ROOT, folder, name);
  const [script, style] = await Promise.all([inlineScript(source('main.ts')), minified(source('style.css'))]);
  const icon = (await readFile(join(ROOT, 'web/ui/icon.svg'), 'utf8')).trim();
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
    ...fromSelf.map((directive) => `${directive} 'self'`),
    ...["base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"],
  ].join('; ');
  return Object.entries({ html, policy, icon })
    .map(([key, text]) => `export const ${key} = ${JSON.stringify(text)};\n`)
    .join('');
}

export async function buildPages(): Promise<void> {
  for (const [name, options] of Object.entries(PAGES))
    await writeFile(join(DIST, `${name.slice(1)}.js`), await pageModule(options));
}
