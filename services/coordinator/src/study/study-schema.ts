// The JSON Schema of a study file. It knows each key's usual spellings, where the reader takes any letter case.
import type { FieldShape } from '@locusmesh/contracts';
import type { Leaf, Plain } from '@locusmesh/runtime';
import { keysOf, sectionLeaves, shorthandOf } from './study-keys';

function scalarSchema({ type, choices, min, max, above, below }: FieldShape): Plain {
  if (choices) return { enum: choices };
  if (type === 'input') return { type: 'string', minLength: 1 };
  if (type === 'string') return { type: ['string', 'number'] };
  return { type, minimum: min, maximum: max, exclusiveMinimum: above, exclusiveMaximum: below };
}

function fieldSchema(field: FieldShape): Plain {
  const one = field.message ? sectionSchema(field.message) : scalarSchema(field);
  const about = { description: field.help, default: field.defaultValue };
  if (field.collection === 'list') return { ...about, anyOf: [{ type: 'array', items: one }, one] };
  if (field.collection) return { ...about, anyOf: [{ type: 'object', additionalProperties: one }, { type: 'string' }] };
  return { ...about, ...one };
}

const spellingsOf = (field: FieldShape): string[] => [
  ...new Set(keysOf(field).flatMap((key) => [key, key.replaceAll('_', '-')])),
];

function keysSchema(leaves: Leaf[]): Plain {
  const properties = leaves.flatMap(({ field }) => spellingsOf(field).map((key) => [key, fieldSchema(field)]));
  const needed = leaves
    .filter(({ field }) => field.required)
    .map(({ field }) => ({ anyOf: spellingsOf(field).map((key) => ({ required: [key] })) }));
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    additionalProperties: false,
    allOf: needed.length ? needed : undefined,
  };
}

function sectionSchema(message: string): Plain {
  const leaves = sectionLeaves(message);
  const method = leaves.find(({ field }) => field.name === 'method')?.field;
  const others = (method?.choices ?? []).filter((choice) => choice !== method?.defaultValue);
  const full = others.reduce(
    (otherwise: Plain, choice) => ({
      if: { type: 'object', properties: { method: { const: choice } }, required: ['method'] },
      then: keysSchema(sectionLeaves(message, choice)),
      else: otherwise,
    }),
    keysSchema(leaves),
  );
  const shorthand = shorthandOf(leaves);
  return shorthand ? { anyOf: [full, scalarSchema(shorthand)] } : full;
}

export function studySchema(): Plain {
  return { $schema: 'http://json-schema.org/draft-07/schema#', title: 'A locusmesh study', ...sectionSchema('Study') };
}
