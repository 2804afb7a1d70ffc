import type { FieldShape, MethodShape } from '@locusmesh/contracts';
import { type Leaf, describeBounds, fieldsOf, leavesOf } from '@locusmesh/runtime';

/** A request's field as the command line shows it. */
export interface Flag extends Leaf {
  /** Every spelling, with its dashes, the main one first. */
  spellings: string[];
  /** What stands for the value in the help; empty for a switch. */
  placeholder: string;
  /** The field's comment, then its choices, bounds, default and aliases. */
  description: string;
}

function placeholderOf(field: FieldShape): string {
  if (field.destination) return field.destination.prefix ? 'PREFIX' : 'FILE';
  if (field.collection === 'map') return 'NAME=VALUE';
  if (field.joinedBy) {
    const members = fieldsOf(field.message).map(({ name }) => name.toUpperCase());
    return members.join(field.joinedBy);
  }
  if (field.type === 'input') return field.folder ? 'DIR' : field.suffixes ? 'PREFIX' : 'FILE';
  return { boolean: '', integer: 'N', number: 'X', string: field.choices ? 'NAME' : 'TEXT', message: 'TEXT' }[
    field.type
  ];
}

function describe(field: FieldShape, aliases: string[]): string {
  const bounds = describeBounds(field);
  const isOn = field.defaultValue === true;
  const facts = [
    field.required && 'required',
    field.choices?.join(' | '),
    bounds !== 'at least 0' && bounds,
    isOn && `on by default; --no-${field.flag} turns it off`,
    field.defaultValue !== undefined && field.type !== 'boolean' && `default: ${String(field.defaultValue)}`,
    aliases.length > 0 && `also ${aliases.join(', ')}`,
  ].filter(Boolean);
  return facts.length ? `${field.help} (${facts.join('; ')})` : field.help;
}

export function flagsOf(method: MethodShape): Flag[] {
  return leavesOf(method.request).map((leaf) => {
    const { field } = leaf;
    const aliases = (field.aliases ?? []).map((alias) => (alias.startsWith('-') ? alias : `--${alias}`));
    const spellings = [field.positional ? field.name.toUpperCase() : `--${field.flag}`, ...aliases];
    return { ...leaf, spellings, placeholder: placeholderOf(field), description: describe(field, aliases) };
  });
}

/** The help of --out, or nothing where the replaced tool has an --out of its own. */
export function describeOut(method: MethodShape): string | undefined {
  const flags = flagsOf(method);
  if (flags.some(({ spellings }) => spellings.includes('--out'))) return undefined;
  const aliases = method.outAliases.map((alias) => ` (also --${alias})`).join('');
  const hasOwnPaths = flags.some(({ field }) => field.destination);
  return `The folder for the outputs${hasOwnPaths ? ' that are given no path of their own' : ''}.${aliases}`;
}
