// The keys of a study file, which are the fields of `Study` and of the steps' own requests.
import type { FieldShape, Study } from '@locusmesh/contracts';
import { type Leaf, type Plain, fieldsOf, leavesOf } from '@locusmesh/runtime';

/** The names that a field goes by, the main one first. A step's main input is its `path`. */
export function keysOf(field: FieldShape): string[] {
  const names = [field.flag, field.name, ...(field.aliases ?? [])].map((name) => name.replaceAll('-', '_'));
  return [...new Set(field.type === 'input' && field.name === 'gwas' ? ['path', ...names] : names)];
}

/** The keys of a section. One with a `method` also takes the options in its field of that name. */
export function sectionLeaves(message: string, method?: string): Leaf[] {
  const own = leavesOf(message).filter(
    ({ field }) => !field.destination && (message === 'Study' || field.name !== 'ld_panel'),
  );
  const chosen = String(method ?? own.find(({ field }) => field.name === 'method')?.field.defaultValue).toLowerCase();
  const options = fieldsOf(message).find(({ rpcOnly, name }) => rpcOnly && name === chosen);
  return options ? [...own, ...leavesOf(options.message, [options.key])] : own;
}

/** A section that is only a path stands for `{ path: … }`, and one that is only true or false for `{ enabled: … }`. */
export function shorthandOf(leaves: Leaf[]): FieldShape | undefined {
  return leaves.find(({ field }) => ['path', 'enabled'].includes(keysOf(field)[0]))?.field;
}

function listOptions(message: string, section: Plain, prefix: string): [string, string][] {
  return sectionLeaves(message, section.method as string | undefined).flatMap(({ field, parents }) => {
    const value = parents.reduce<Plain | undefined>((inner, key) => inner?.[key] as Plain, section)?.[field.key];
    const key = prefix + keysOf(field)[0];
    if (value === undefined || field.type === 'input' || field.inert) return [];
    if (!field.message)
      return [
        [key, typeof value === 'string' ? value : typeof value === 'number' ? `${value}` : JSON.stringify(value)],
      ];
    if (!field.collection) return listOptions(field.message, value as Plain, `${key}.`);
    return (value as Plain[]).flatMap((item, i) => listOptions(field.message ?? '', item, `${key}.${i + 1}.`));
  });
}

/** Every option but the paths, as `finemap.coverage: 0.95`. */
export function optionsOf(study: Study): Record<string, string> {
  return Object.fromEntries(listOptions('Study', study as unknown as Plain, ''));
}
