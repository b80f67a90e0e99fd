// The JSON Schema of the definitions file, for editors. The build writes it to a file.
import { optionsOf } from '../../lambdas/shared/definition/options.ts';
import { LINK_NAME } from '../../lambdas/storage/api.ts';
import type { Flag } from '../building/commands.ts';
import { ENTRY_KINDS, type EntryShape } from './keys.ts';

const VARIABLE = { type: 'string', pattern: '\\$\\{\\w+\\}' };
const TEXT = { type: ['string', 'number', 'boolean'] };
const DURATION = { type: 'string', pattern: '^\\d+[smhd]$' };

const oneOrMore = (schema: object) => ({ anyOf: [schema, { type: 'array', items: schema, minItems: 1 }] });

function valueSchema({ name, takes, choices }: Flag): object {
  if (takes === undefined) return { anyOf: [{ type: 'boolean' }, VARIABLE] };
  if (choices) return { anyOf: [{ enum: choices }, VARIABLE] };
  const isDuration = optionsOf('req').some(({ flag, kind }) => flag === name && kind === 'duration');
  return isDuration ? { anyOf: [DURATION, VARIABLE] } : TEXT;
}

function argumentSchema({ argument }: EntryShape): object {
  if (!argument) return { description: 'takes no value', enum: [null, true] };
  return { description: argument.help, ...(argument.repeats ? oneOrMore({ type: 'string' }) : { type: 'string' }) };
}

function flagSchema(flag: Flag): object {
  if (flag.keys) return { type: 'array', items: mapSchema(flag.keys) };
  return flag.repeats ? oneOrMore(valueSchema(flag)) : valueSchema(flag);
}

/** @param own the required keys that are no flags */
function mapSchema(flags: readonly Flag[], own: Record<string, object> = {}): object {
  const properties = flags.map((flag) => [flag.name, { description: flag.help, ...flagSchema(flag) }]);
  return {
    type: 'object',
    required: [...Object.keys(own), ...flags.flatMap(({ name, required }) => (required ? name : []))],
    properties: { ...own, ...Object.fromEntries(properties) },
    additionalProperties: false,
  };
}

const entrySchema = (kind: string, shape: EntryShape): object =>
  mapSchema(shape.flags, { [kind]: argumentSchema(shape) });

export const definitionsSchema = () => ({
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'urlwire.yaml',
  type: 'object',
  required: ['links'],
  properties: {
    links: {
      description: 'the links, by name',
      type: 'object',
      propertyNames: { pattern: LINK_NAME.source },
      additionalProperties: { oneOf: Object.entries(ENTRY_KINDS).map(([kind, shape]) => entrySchema(kind, shape)) },
    },
  },
  patternProperties: { '^x-': { description: 'ignored: a place for YAML anchors' } },
  additionalProperties: false,
});
