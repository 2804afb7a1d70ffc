import type { FieldShape } from '@locusmesh/contracts';
import { type LocusmeshError, badInput, quote } from '@locusmesh/errors';
import type { Plain } from '../task';
import { fieldsOf, mapElements } from './shapes';

/** What an error calls a field. */
type Label = (field: FieldShape) => string;

const asFlag: Label = (field) => (field.positional ? field.name.toUpperCase() : `--${field.flag}`);
const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', 'off', '0'].map((word) => [word, false] as const),
]);
const LARGEST_INTEGER = { signed: 2 ** 31 - 1, unsigned: 2 ** 32 - 1 };

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : typeof value === 'number' ? `${value}` : JSON.stringify(value);
const loosely = (word: string): string => word.toLowerCase().replaceAll('_', '-');

function refuse(name: string, expected: string, value: unknown): LocusmeshError {
  const shown = typeof value === 'number' ? value : quote(textOf(value));
  return badInput('BAD_OPTION', `${name} must be ${expected}, not ${shown}.`, { option: name, value: textOf(value) });
}

/** "above 0 and at most 1", or nothing for a field without bounds. */
export function describeBounds({ min, max, above, below }: FieldShape): string {
  const bounds = { 'at least': min, above, 'at most': max, below };
  const stated = Object.entries(bounds).filter(([, bound]) => bound !== undefined);
  return stated.map(([words, bound]) => `${words} ${bound}`).join(' and ');
}

function resolveNumber(field: FieldShape, value: unknown, name: string): number {
  const text = textOf(value).trim();
  const number = text === '' ? NaN : Number(text.replace(/^([+-]?)inf(inity)?$/i, '$1Infinity'));
  const { min = -Infinity, max = Infinity, above, below } = field;
  if (Number.isNaN(number)) throw refuse(name, 'a number', value);
  if (
    number < min ||
    number > max ||
    (above !== undefined && number <= above) ||
    (below !== undefined && number >= below)
  ) {
    throw refuse(name, describeBounds(field), number);
  }
  if (field.type === 'integer') {
    const largest = min >= 0 ? LARGEST_INTEGER.unsigned : LARGEST_INTEGER.signed;
    if (!Number.isInteger(number)) throw refuse(name, 'a whole number', number);
    if (Math.abs(number) > largest) throw refuse(name, `at most ${largest}`, number);
  }
  return number;
}

function resolveString(field: FieldShape, value: unknown, name: string): string {
  if (typeof value === 'object') throw refuse(name, 'text', value);
  if (!field.choices) return textOf(value);
  const choice = field.choices.find((word) => loosely(word) === loosely(textOf(value)));
  if (choice === undefined) throw refuse(name, `one of ${field.choices.join(', ')}`, value);
  return choice;
}

function splitJoined(field: FieldShape, text: string, name: string): Plain {
  const separator = field.joinedBy ?? '';
  const members = fieldsOf(field.message);
  const parts = text.split(separator);
  if (!separator || parts.length < members.length) {
    throw refuse(name, members.map((member) => member.name.toUpperCase()).join(separator), text);
  }
  const last = members.length - 1;
  return Object.fromEntries(
    members.map(({ key }, i) => [key, i < last ? parts[i] : parts.slice(last).join(separator)]),
  );
}

function resolveElement(field: FieldShape, value: unknown, label: Label): unknown {
  const name = label(field);
  switch (field.type) {
    case 'number':
    case 'integer':
      return resolveNumber(field, value, name);
    case 'string':
      return resolveString(field, value, name);
    case 'boolean': {
      const truth = BOOLEANS.get(loosely(textOf(value)));
      if (truth === undefined) throw refuse(name, 'true or false', value);
      return truth;
    }
    case 'input':
      if (value === '') throw refuse(name, 'a path', value);
      return value;
    case 'message': {
      const given = typeof value === 'string' ? splitJoined(field, value, name) : (value as Plain);
      return resolveRequest(field.message, given, field.flatten ? label : (member) => `${member.name} of ${name}`);
    }
  }
}

/** Lists of numbers or choices may be typed with commas, and maps as `key=value,…`. */
function collect(field: FieldShape, value: unknown, name: string): unknown {
  if (!field.collection) return value;
  if (field.collection === 'map' && typeof value === 'object' && !Array.isArray(value)) return value;
  const splits = field.collection === 'map' || field.choices || field.type === 'number' || field.type === 'integer';
  const items = [value].flat().flatMap((item) => (splits && typeof item === 'string' ? item.split(',') : [item]));
  if (field.collection === 'list') return items;
  return Object.fromEntries(
    items.map((item) => {
      const pair = /^(.+)=([^=]*)$/.exec(textOf(item));
      if (!pair) throw refuse(name, 'a list of NAME=VALUE', item);
      return [pair[1].trim(), pair[2]];
    }),
  );
}

function unsetValue(field: FieldShape): unknown {
  if (field.defaultValue !== undefined) return field.defaultValue;
  if (field.collection) return field.collection === 'list' ? [] : {};
  if (field.flatten) return {};
  if (field.optional) return undefined;
  return field.type === 'string' ? '' : field.type === 'boolean' ? false : 0;
}

function isNumber(value: unknown): boolean {
  if (typeof value !== 'string') return typeof value === 'number';
  return /^inf(inity)?$/i.test(value) || (/^[+-]?\.?\d/.test(value) && !Number.isNaN(Number(value)));
}

/** Moves a number or a word that stands where an input could to the field that is declared for it. */
function withLiteralsMoved(message: string | undefined, given: Plain): Plain {
  const fields = fieldsOf(message);
  const moved = { ...given };
  for (const { key, numberField, wordField } of fields) {
    const value = given[key];
    const target = fields.find(({ name, choices }) =>
      name === wordField
        ? typeof value === 'string' && choices?.includes(loosely(value))
        : name === numberField && isNumber(value),
    );
    if (target) [moved[key], moved[target.key]] = [undefined, value];
  }
  return moved;
}

/**
 * Checks a request against its declaration and fills in the defaults. Values may still be text, as a command line or
 * a study file gives them. This is the only validation of single fields, whichever way a request arrives.
 */
export function resolveRequest(message: string | undefined, given: Plain, label: Label = asFlag): Plain {
  const resolved: Plain = {};
  const values = withLiteralsMoved(message, given);
  for (const field of fieldsOf(message)) {
    const stated = values[field.key];
    const unset = stated === undefined || stated === null || (Array.isArray(stated) && !stated.length);
    if (field.required && (unset || stated === '')) {
      throw badInput('MISSING_OPTION', `${label(field)} is required. ${field.help}`, { option: label(field) });
    }
    const value = unset ? unsetValue(field) : collect(field, stated, label(field));
    if (value === undefined) continue;
    resolved[field.key] = mapElements(field, value, (element) => resolveElement(field, element, label));
  }
  return resolved;
}
