import { negLog10TwoSidedP } from '@locusmesh/math';
import { type StudyGene, type StudyResults, setName } from './results';

/** A table as people read it, in a page or a terminal. */
export interface ShownTable {
  header: string[];
  rows: string[][];
}

const fixed = (value: number | undefined, digits: number): string =>
  Number.isFinite(value) ? (value as number).toFixed(digits) : 'NA';

/** From its logarithm, so that it never shows as 0. */
export function formatP(negLog10P: number): string {
  if (!Number.isFinite(negLog10P)) return 'NA';
  if (negLog10P < 3) return (10 ** -negLog10P).toPrecision(2);
  const [digits, carry] = (10 ** (Math.ceil(negLog10P) - negLog10P)).toExponential(1).split('e');
  return `${digits}e-${Math.ceil(negLog10P) - Number(carry)}`;
}

export function geneTable(genes: StudyGene[]): ShownTable {
  const hasPips = genes.some(({ ctwasPip }) => ctwasPip !== undefined);
  return {
    header: ['gene', 'name', 'context', 'TWAS z', 'p', ...(hasPips ? ['cTWAS PIP'] : [])],
    rows: genes.map(({ id, name, context, z, ctwasPip }) => [
      id,
      name,
      context,
      fixed(z, 2),
      formatP(negLog10TwoSidedP(z)),
      ...(hasPips ? [fixed(ctwasPip, 3)] : []),
    ]),
  };
}

/** Each set with its likeliest variant, the likeliest of all first. */
export function setTable({ loci }: Pick<StudyResults, 'loci'>): ShownTable {
  const sets = loci.flatMap((locus) =>
    locus.sets.map((set) => {
      const top = set.members.reduce((best, j) => (locus.pip[j] > locus.pip[best] ? j : best));
      return { name: setName(locus, set), set, variant: locus.variants[top], pip: locus.pip[top] };
    }),
  );
  return {
    header: ['set', 'size', 'top variant', 'PIP', 'p', 'least |r|'],
    rows: sets
      .sort((a, b) => b.pip - a.pip)
      .map(({ name, set, variant, pip }) => [
        name,
        `${set.members.length}`,
        variant.id,
        fixed(pip, 3),
        formatP(variant.negLog10P),
        fixed(set.minAbsCorr, 2),
      ]),
  };
}
