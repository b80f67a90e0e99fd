import { UrlwireError } from '../base/errors.ts';
import { decode } from '../base/percent.ts';
import { inCase } from '../definition/cases.ts';
import { prepare } from '../definition/prepare.ts';
import { type Definition, readDefinition } from '../definition/read.ts';
import type { Source } from '../query/source.ts';
import { LIQUID_TAG } from '../template/mistakes/content.ts';
import { echoResponse } from './echo-response.ts';
import { withoutServiceHeaders } from './header-rules.ts';
import { warningsOf } from './warnings.ts';

/** Liquid that is read as placeholders fails at a loop's variable, which hides the real mistake: the missing flag. */
function readWithHint(source: Source): Definition {
  try {
    return readDefinition(source);
  } catch (error) {
    if (!(error instanceof UrlwireError) || error.code !== 'bad-template') throw error;
    const query = decode(decode(source.query));
    if (/template=liquid/i.test(query) || !LIQUID_TAG.test(query)) throw error;
    throw new UrlwireError(error.code, `${error.message} If this is Liquid, use --liquid (wire.template=liquid).`);
  }
}

/** Reads a definition, and also finds the errors and warnings that every call to it would meet. */
export function checkDefinition(source: Source): Definition {
  const read = readWithHint(source);
  if (read.kind === 'echo') {
    echoResponse(read.definition, source, true);
    read.definition.cases.forEach((echoCase, index) => {
      const warnings: string[] = [];
      inCase(index, () => echoResponse(echoCase, { ...source, warnings }, true));
      source.warnings.push(...warnings.map((warning) => `In case ${index + 1}: ${warning}`));
    });
  }
  if (read.kind === 'req') withoutServiceHeaders(read.definition.headers, source.warnings);
  source.warnings.push(...warningsOf(read, source));
  return read;
}

/** As `checkDefinition`, for a caller that has yet to load what the definition needs. */
export async function loadAndCheck(source: Source): Promise<Definition> {
  await prepare(source);
  return checkDefinition(source);
}
