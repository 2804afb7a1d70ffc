import { badInput, quote } from '@locusmesh/errors';

/** The genes of one type of molecular trait in one context. */
export interface Group {
  context: string;
  type: string;
}

export const SNP = 'SNP';

export const groupName = ({ context, type }: Group): string => `${context}|${type}`;

/** A value for each group of genes, and last for the variants. */
export interface Priors {
  prior: number[];
  /** On the scale of z. */
  variance: number[];
}

/** All that estimation and screening need of a region. */
export interface RegionScores {
  chrom?: string;
  variantZ: Float64Array;
  genes: { z: number; group: number }[];
}

export function isLargeEnough(
  { variantZ, genes }: RegionScores,
  { minVar, minGene }: { minVar: number; minGene: number },
): boolean {
  return genes.length >= minGene && genes.length + variantZ.length >= Math.max(1, minVar);
}

/** Values given by name, in the order of `Priors`. Undefined if there are none. */
export function valuesByGroup(flag: string, given: Record<string, number> = {}, groups: Group[]): number[] | undefined {
  if (!Object.keys(given).length) return undefined;
  return [...groups.map(groupName), SNP].map((name) => {
    if (Object.hasOwn(given, name)) return given[name];
    throw badInput('MISSING_OPTION', `${flag} must name every group, but lacks ${quote(name)}.`);
  });
}

/** For each group and then the variants, a key that is equal among those that share a prior variance. */
export function varianceKeys(structure: string, groups: Group[]): string[] {
  const keyOf = (group: Group): string => {
    if (structure === 'shared_type') return `type ${group.type}`;
    if (structure === 'shared_context') return `context ${group.context}`;
    if (structure === 'shared_nonSNP') return 'genes';
    return structure === 'shared_all' ? SNP : `group ${groupName(group)}`;
  };
  return [...groups.map(keyOf), SNP];
}
