import { TableWriter } from '@locusmesh/formats';
import { writeP } from '@locusmesh/formats/sumstats';
import { NULL_MEDIAN_CHI_SQUARE, completeP, emptyAssociation } from '@locusmesh/genetics/harmonise';
import { median } from '@locusmesh/math';
import type { Candidates } from './candidates';
import type { Target } from './target';

/** The columns that open every table of summary statistics that we write. */
export const SHARED_COLUMNS = 'variant chrom pos effect_allele other_allele beta se z p neg_log10_p'.split(' ');

export interface Kept {
  nKept: number;
  nSwapped: number;
  nStrandFlipped: number;
  lambdaGc: number;
}

export function writeSumstats(path: string, target: Target, candidates: Candidates, kept: Int32Array): Kept {
  const writer = new TableWriter(path, [...SHARED_COLUMNS, 'eaf', 'n']);
  const association = emptyAssociation();
  const chiSquares = new Float64Array(kept.length);
  let [nSwapped, nStrandFlipped] = [0, 0];
  for (let k = 0; k < kept.length; k++) {
    const i = kept[k];
    candidates.alignInto(i, association);
    completeP(association);
    const { beta, se, z, p, negLog10P, eaf, n } = association;
    target.writeVariant(candidates, i, writer);
    writeP(writer.number(beta).number(se).number(z), p, negLog10P);
    writer.number(negLog10P).number(eaf).number(n).endRow();
    chiSquares[k] = z * z;
    if (candidates.sign(i) < 0) nSwapped++;
    if (candidates.isStrandFlipped(i)) nStrandFlipped++;
  }
  writer.close();
  return { nKept: kept.length, nSwapped, nStrandFlipped, lambdaGc: median(chiSquares) / NULL_MEDIAN_CHI_SQUARE };
}
