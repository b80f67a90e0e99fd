import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { hideQuoted, quote, systemCode } from '../../lambdas/shared/base/errors.ts';
import { decodeTextFile } from '../../lambdas/shared/base/text-file.ts';
import { type WaitFlags, waitOptions } from '../follow/follow.ts';
import { allLinks, connect, linkUrl } from '../links/service.ts';
import { type Io, printJson, readInput, table, UsageError, warn } from '../terminal/io.ts';
import { buildEntry } from './build-entry.ts';
import { Diagnostics } from './diagnostics.ts';
import { readEntries } from './entries.ts';
import { readEnvironment } from './env-file.ts';
import { plan } from './plan.ts';
import type { DesiredLink, Step } from './step.ts';
import { parseYaml } from './yaml.ts';

export interface ApplyFlags extends WaitFlags {
  readonly envFile?: string;
  readonly dryRun?: boolean;
  readonly prune?: boolean;
  readonly json?: boolean;
}

const PAST_TENSE = { create: 'created', change: 'changed', leave: 'left', delete: 'deleted' };

async function readDesiredLinks(io: Io, file: string, diagnostics: Diagnostics): Promise<DesiredLink[]> {
  const tree = parseYaml(decodeTextFile(await readInput(io, file), file), diagnostics);
  // A file that was written on Windows may name its neighbours with backslashes.
  const readBeside = (path: string) =>
    readFile(resolve(io.cwd, dirname(file), path.replaceAll('\\', '/'))).catch((error) => {
      throw new UsageError(
        `Cannot read ${quote(path)} (${systemCode(error)}). A path starts at the YAML file's folder.`,
      );
    });
  const desired: DesiredLink[] = [];
  for (const entry of tree ? readEntries(tree, { env: io.env, diagnostics }) : []) {
    const url = await buildEntry(entry, readBeside, diagnostics);
    if (url !== undefined) desired.push({ entry, url });
  }
  return desired;
}

/** A step that has been taken, with the short URL of its link. */
type Row = Pick<Step, 'name' | 'action' | 'keys'> & { readonly url: string | null };

function print(io: Io, rows: readonly Row[], flags: ApplyFlags): void {
  if (flags.json) return void printJson(io, rows);
  const cells = rows.map(({ name, url, action, keys }) => [
    name,
    url ?? '-',
    (flags.dryRun ? action : PAST_TENSE[action]) + (keys.length > 0 ? `: ${keys.join(', ')}` : ''),
  ]);
  if (cells.length > 0) io.stdout.write(table([['NAME', 'URL', flags.dryRun ? 'PLAN' : 'RESULT'], ...cells]));
}

export async function apply(shell: Io, file: string, flags: ApplyFlags): Promise<void> {
  const io = { ...shell, env: await readEnvironment(shell, flags.envFile) };
  const diagnostics = new Diagnostics(file === '-' ? 'stdin' : file);
  const desired = await readDesiredLinks(io, file, diagnostics);
  diagnostics.report(io);
  const service = await connect(io, flags);
  const { report, ...wait } = waitOptions(io, service, flags.wait);
  // A hub's answer may repeat the subscription's secret, or a feed's address with its token.
  const waiting = { ...wait, report: (message: string) => report(hideQuoted(message)) };
  const links = await allLinks(io, service);
  const steps = await plan(desired, { service, links, diagnostics, waiting }, flags.prune ?? false);
  diagnostics.report(io);

  const done: Row[] = [];
  try {
    for (const { name, action, keys, link, run } of steps) {
      if (waiting.signal.aborted) throw new Error('Interrupted.');
      const result = flags.dryRun ? link : await run();
      done.push({ name, url: result ? linkUrl(service, result) : null, action, keys });
    }
  } finally {
    print(io, done, flags);
    const stopped = steps[done.length];
    if (stopped) warn(io, `Stopped at ${stopped.name}. Run the command again to do the rest.`);
  }
}
