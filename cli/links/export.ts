// An export has one stored record on each line, so it shares that format and its version.

import { messageOf, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { tryParseJson } from '../../lambdas/shared/base/json.ts';
import type { StoredLink } from '../../lambdas/storage/api.ts';
import { LINK_VERSION, type LinkRecord, toLinkRecord } from '../../lambdas/storage/link-record.ts';
import { importLink } from '../../lib/links.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { type Io, printableJson, readTextFile, warn } from '../terminal/io.ts';
import { connect } from './service.ts';

export function exportLine({ id, url, created, expires, name }: StoredLink): string {
  return `${printableJson({ version: LINK_VERSION, id, url, created, expires, name })}\n`;
}

/** Reads the whole file first, so that a bad one imports nothing. */
function parseExport(text: string): LinkRecord[] {
  return text.split(/\r\n?|\n/).flatMap((line, at) => {
    if (line.trim() === '') return [];
    const record = toLinkRecord(tryParseJson(line));
    if (record) return record;
    throw new Error(
      `Line ${at + 1} is not a link in version ${LINK_VERSION} of the export format. Nothing was imported.`,
    );
  });
}

export async function importLinks(io: Io, file: string, flags: DeploymentFlags): Promise<void> {
  const links = parseExport(await readTextFile(io, file.replace(/^@/, '')));
  const { base, secret } = await connect(io, flags);
  let [added, refused] = [0, 0];
  for (const link of links) {
    try {
      if (await importLink(base, secret, link)) added++;
    } catch (error) {
      const isAboutThisLink = error instanceof UrlwireError && error.status <= 500 && error.code !== 'bad-token';
      if (!isAboutThisLink) throw error;
      warn(io, `${link.id}: ${messageOf(error)}`);
      refused++;
    }
  }
  io.stdout.write(`${added} imported, ${links.length - added - refused} there already\n`);
  if (refused > 0) throw new Error(`${refused} of ${links.length} links were refused.`);
}
