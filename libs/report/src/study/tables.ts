// A study's tables as people read them, in the report or a terminal.
import { negLog10TwoSidedP } from '@locusmesh/math';
import type { RichCell, TableData } from '../explorer/data';
import { formatFixed, pCell, rounded } from '../explorer/format';
import { type StudyGene, type StudyResults, setName } from './results';

const fixedCell = (value: number | undefined, decimals: number): RichCell => ({
  text: formatFixed(value, decimals),
  value: rounded(value, decimals),
});
const pOf = (strength: number): RichCell => ({ ...pCell(strength), value: rounded(-strength, 3) });

/** `homes` gives the locus that a gene links to. */
export function geneTable(genes: StudyGene[], homes?: Map<StudyGene, string>): TableData {
  const hasPips = genes.some(({ ctwasPip }) => ctwasPip !== undefined);
  return {
    header: ['gene', 'name', 'context', 'TWAS z', 'p', ...(hasPips ? ['cTWAS PIP'] : [])],
    rows: genes.map((gene) => {
      const { id, name, context, z, ctwasPip } = gene;
      const locus = homes?.get(gene);
      return [
        locus ? { text: id, locus } : id,
        name,
        context,
        fixedCell(z, 2),
        pOf(negLog10TwoSidedP(z)),
        ...(hasPips ? [fixedCell(ctwasPip, 3)] : []),
      ];
    }),
  };
}

/** Each set with its likeliest variant, the likeliest of all first. */
export function setTable({ loci }: Pick<StudyResults, 'loci'>): TableData {
  const sets = loci.flatMap((locus) =>
    locus.sets.map((set) => {
      const top = set.members.reduce((best, j) => (locus.pip[j] > locus.pip[best] ? j : best));
      return {
        name: { text: setName(locus, set), locus: locus.name },
        set,
        variant: locus.variants[top],
        pip: locus.pip[top],
      };
    }),
  );
  return {
    header: ['set', 'size', 'top variant', 'PIP', 'p', 'least |r|'],
    rows: sets
      .sort((a, b) => b.pip - a.pip)
      .map(({ name, set, variant, pip }) => [
        name,
        set.members.length,
        variant.id,
        fixedCell(pip, 3),
        pOf(variant.negLog10P),
        fixedCell(set.minAbsCorr, 2),
      ]),
  };
}
