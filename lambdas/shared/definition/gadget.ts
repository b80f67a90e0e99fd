import { decodeKeepingPlus } from '../base/percent.ts';
import { encodeFields } from '../query/fields.ts';
import { Parameters } from '../query/parameters.ts';
import { type Source, warnOfIgnored } from '../query/source.ts';
import { checkHttpUrl, decodeIfStillEncoded } from '../query/urls.ts';
import type { BasicOptions } from './option-inputs.ts';
import { optionReader } from './read-options.ts';
import { optionFields } from './write-options.ts';

export interface GadgetDefinition extends BasicOptions {
  /** The page that the gadget shows. */
  readonly destinationUrl: string;
}

export interface Gadget extends GadgetDefinition {
  readonly debug: boolean;
  readonly keep: number | undefined;
}

const OPTION_READER = optionReader('gadget');

const decodeDestination = (raw: string): string =>
  decodeIfStillEncoded(decodeKeepingPlus(raw.replaceAll('&amp;', '&')));

export function readGadget(source: Source): Gadget {
  const parameters = new Parameters(source.parameters, ['destinationurl', ...OPTION_READER.names]);
  warnOfIgnored(source, parameters.others);
  const destination = parameters.required('destinationUrl', 'https://example.com/', decodeDestination);
  return {
    destinationUrl: checkHttpUrl('destinationUrl', destination),
    ...OPTION_READER.read(parameters, source.wrapping),
  };
}

export function writeGadget(gadget: GadgetDefinition): string {
  return encodeFields([['destinationUrl', gadget.destinationUrl], ...optionFields('gadget', gadget)]);
}
