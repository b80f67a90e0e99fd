// The three entry points, the command, their types, and the schema of the definitions file.
import { execFile } from 'node:child_process';
import { chmod, cp, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import type { BuildOptions } from 'esbuild';
import { definitionsSchema } from '../cli/apply/schema.ts';
import { bundle, DIST, ROOT, withoutBodyReaders } from './bundle.ts';

const ENTRIES = { index: 'lib/index.ts', server: 'server/index.ts', cdk: 'infra/index.ts' };

const ES_MODULE: BuildOptions = { outdir: DIST, format: 'esm', external: ['aws-cdk-lib', 'constructs'] };

/** For Jest and for CDK apps, which are mostly CommonJS. */
const COMMON_JS: BuildOptions = {
  ...ES_MODULE,
  outExtension: { '.js': '.cjs' },
  format: 'cjs',
  define: { 'import.meta.url': 'importMetaUrl' },
  banner: { js: "'use strict';const importMetaUrl = require('node:url').pathToFileURL(__filename).href;" },
};

export async function buildEntries(): Promise<void> {
  const { index, server, cdk } = ENTRIES;
  await Promise.all([
    bundle({ ...ES_MODULE, entryPoints: { index }, plugins: [withoutBodyReaders] }),
    bundle({ ...COMMON_JS, entryPoints: { index }, plugins: [withoutBodyReaders] }),
    bundle({ ...ES_MODULE, entryPoints: { cdk, app: 'infra/app.ts' } }),
    // Keeps Liquid and the readers of feeds in files that only the calls that use them load.
    bundle({ ...ES_MODULE, entryPoints: { server }, splitting: true, chunkNames: 'server/[name]-[hash]' }),
    bundle({ ...COMMON_JS, entryPoints: { server, cdk } }),
    bundle({
      entryPoints: { urlwire: 'cli/bin.ts' },
      outdir: join(DIST, 'bin'),
      format: 'esm',
      // Keeps the AWS SDK in files that only `--stack` loads.
      splitting: true,
      banner: {
        js: "import { createRequire as requireFrom } from 'node:module';const require = requireFrom(import.meta.url);",
      },
    }),
  ]);
  await writeFile(join(DIST, 'urlwire.schema.json'), `${JSON.stringify(definitionsSchema(), null, 2)}\n`);
  await chmod(join(DIST, 'bin/urlwire.js'), 0o755);
}

/** The declaration files that these import, directly or not, and themselves. */
async function importedDeclarations(roots: readonly string[]): Promise<Set<string>> {
  const files = new Set(roots);
  // The set grows while it is walked.
  for (const file of files) {
    const imports = (await readFile(file, 'utf8')).matchAll(/(?:from |import\(|import )['"](\.[^'"]+)\.ts['"]/g);
    for (const [, path] of imports) files.add(join(dirname(file), `${path}.d.ts`));
  }
  return files;
}

/** The declarations are CommonJS, which both kinds of module can import. Each ES entry point re-exports its own. */
export async function buildTypes(): Promise<void> {
  const [all, shipped] = [join(DIST, 'all-types'), join(DIST, 'types')];
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = ['--noEmit', 'false', '--noCheck', '--emitDeclarationOnly', '--outDir', all];
  await promisify(execFile)(process.execPath, [tsc, '--project', ROOT, ...flags]);
  const roots = Object.values(ENTRIES).map((entry) => join(all, entry.replace(/\.ts$/, '.d.ts')));
  for (const file of await importedDeclarations(roots)) await cp(file, join(shipped, relative(all, file)));
  await rm(all, { recursive: true });
  await writeFile(join(shipped, 'package.json'), '{ "type": "commonjs" }\n');
  for (const [name, entry] of Object.entries(ENTRIES))
    await writeFile(join(DIST, `${name}.d.ts`), `export * from './types/${entry.replace(/\.ts$/, '.js')}';\n`);
}
