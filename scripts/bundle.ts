import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import { type BuildOptions, build } from 'esbuild';

export const ROOT = join(import.meta.dirname, '..');
export const DIST = join(ROOT, 'dist');

/** Every file that went into a bundle, relative to the root. */
export const bundledFiles = new Set<string>();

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
