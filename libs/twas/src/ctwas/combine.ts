import { sum } from '@locusmesh/math';
import { groupBy } from '@locusmesh/math/collections';

/** One molecular trait of a gene, after fine-mapping. */
export interface TraitFit {
  gene: string;
  /** Its context, type or group: whichever the PIPs are listed by. */
  label: string;
  region: string;
  /** For each effect of its region. */
  alpha: number[];
}

export interface CombinedGene {
  gene: string;
  pip: number;
  byLabel: Map<string, number>;
}

const groupedBy = (traits: TraitFit[], key: 'gene' | 'label' | 'region'): [string, TraitFit[]][] => [
  ...groupBy(traits, (trait) => trait[key]),
];

/** An effect is on only one trait, so traits add up within it. Effects are independent. */
function combinedPip(traits: TraitFit[], method: 'combine_cs' | 'sum'): number {
  const shares = groupedBy(traits, 'region').flatMap(([, inRegion]) =>
    inRegion[0].alpha.map((_, l) => sum(inRegion.map(({ alpha }) => alpha[l]))),
  );
  return method === 'sum' ? sum(shares) : 1 - shares.reduce((none, share) => none * Math.max(0, 1 - share), 1);
}

/** Each gene's PIP over all its traits, largest first. */
export function combineTraits(traits: TraitFit[], method: 'combine_cs' | 'sum'): CombinedGene[] {
  const genes = groupedBy(traits, 'gene').map(([gene, own]) => ({
    gene,
    pip: combinedPip(own, method),
    byLabel: new Map(groupedBy(own, 'label').map(([label, some]) => [label, combinedPip(some, method)])),
  }));
  return genes.sort((a, b) => b.pip - a.pip);
}
