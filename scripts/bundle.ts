// Bundling, and the licences of what was bundled.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';

export const ROOT = join(import.meta.dirname, '..');
export const DIST = join(ROOT, 'dist');

/** Every file that went into a bundle, relative to the root. */
const bundledFiles = new Set<string>();

export async function bundle(options: BuildOptions) {
  const result = await build({
    absWorkingDir: ROOT,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    // The AWS SDK's ES modules shake down to a fraction of its CommonJS build.
    mainFields: ['module', 'main'],
    legalComments: 'none',
    logLevel: 'warning',
    ...options,
    metafile: true,
  });
  for (const output of Object.values(result.metafile.outputs)) {
    for (const file of Object.keys(output.inputs)) bundledFiles.add(file);
  }
  return result;
}

/** The readers of feeds and multipart would double the library's size, and take the builder past its limit. */
export const withoutBodyReaders: Plugin = {
  name: 'without-body-readers',
  setup(build) {
    build.onLoad({ filter: /readers\.lazy\.ts$/ }, () => ({ contents: '' }));
  },
};

async function noticeOf(folder: string): Promise<[text: string, name: string]> {
  const read = (file: string) => readFile(join(ROOT, folder, file), 'utf8');
  const { name, license } = JSON.parse(await read('package.json')) as { name: string; license: string };
  const file = (await readdir(join(ROOT, folder))).find((one) => /^licen[cs]e/i.test(one));
  return [file ? (await read(file)).trim() : `Licence: ${license}`, name];
}

/** The bundles hold other people's code, so the package carries their licences. */
export async function writeNotices(): Promise<void> {
  // What a package vendors in its own `dist` has no manifest, and comes under that package's notice.
  const folders = [...bundledFiles].flatMap(
    (file) => /^.*(?<!\/dist\/)node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  );
  const namesByText = new Map<string, string[]>();
  for (const [text, name] of await Promise.all([...new Set(folders)].sort().map(noticeOf))) {
    namesByText.set(text, [...(namesByText.get(text) ?? []), name]);
  }
  const sections = [...namesByText].map(([text, names]) => `${names.join('\n')}\n\n${text}\n`);
  await writeFile(join(DIST, 'THIRD-PARTY-LICENSES.txt'), sections.join(`\n${'-'.repeat(80)}\n\n`));
}
