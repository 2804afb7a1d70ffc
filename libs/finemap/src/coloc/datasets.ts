import { plural, quote } from '@locusmesh/errors';
import { matchAlleles } from '@locusmesh/genetics';
import { StrandCheck } from '@locusmesh/genetics/strands';

export interface VariantAlleles {
  id: string;
  effectAllele?: string;
  otherAllele?: string;
}

/** A variant's association: `beta` and `se`, or else −log10 p and `maf`. NaN is missing. */
export interface Association extends VariantAlleles {
  beta?: number;
  se?: number;
  negLog10P?: number;
  maf?: number;
}

export interface ColocDataset {
  rows: readonly Association[];
  /** The sample size. */
  n?: number;
  /** With `cc`, `beta` is a log odds ratio. Default: `quant`. */
  type?: 'quant' | 'cc';
  /** The trait's standard deviation. Default: estimated. */
  sdY?: number;
  /** The fraction of cases. */
  s?: number;
  /** By variant, on any scale. Default: equal. */
  priorWeights?: ReadonlyMap<string, number>;
}

export const hasEffects = ({ rows }: ColocDataset): boolean =>
  rows.some(({ beta, se }) => beta !== undefined && se !== undefined);

/** The rows that pass a test. A warning counts the others, and ends with `why`. */
export function keepRows<Row extends VariantAlleles>(
  rows: readonly Row[],
  passes: (row: Row) => boolean,
  { trait, why, warnings }: { trait: number; why: string; warnings: string[] },
): Row[] {
  const [kept, lost]: Row[][] = [[], []];
  for (const row of rows) (passes(row) ? kept : lost).push(row);
  if (lost.length)
    warnings.push(`Left out ${plural(lost.length, 'row')} of trait ${trait} ${why}, such as ${quote(lost[0].id)}.`);
  return kept;
}

export function withoutRepeats<Row extends VariantAlleles>(
  rows: readonly Row[],
  trait: number,
  warnings: string[],
): Row[] {
  const seen = new Set<string>();
  return keepRows(rows, ({ id }) => seen.size < seen.add(id).size, {
    trait,
    why: "for repeating an earlier row's variant",
    warnings,
  });
}

/** The rows that have all the values that will be needed, each variant once. */
export function usableRows(dataset: ColocDataset, needsMaf: boolean, trait: number, warnings: string[]): Association[] {
  const isFromEffects = hasEffects(dataset);
  const isUsable = ({ beta = NaN, se = NaN, negLog10P = NaN, maf = NaN }: Association): boolean =>
    (isFromEffects ? Number.isFinite(beta + se) && se > 0 : negLog10P >= 0 && negLog10P < Infinity) &&
    (!needsMaf || (maf > 0 && maf < 1));
  return withoutRepeats(
    keepRows(dataset.rows, isUsable, { trait, why: 'with a missing or impossible value', warnings }),
    trait,
    warnings,
  );
}

/** −1 if the row counts the reference's other allele, and 0 if its alleles are others. Unknown alleles count as the same. */
export function signAgainst(row: VariantAlleles, reference: VariantAlleles | undefined, strands?: StrandCheck): number {
  const alleles = [row.effectAllele, row.otherAllele, reference?.effectAllele, reference?.otherAllele];
  if (alleles.includes(undefined)) return 1;
  const [effect, other, referenceEffect, referenceOther] = alleles.map((allele = '') => allele.toUpperCase());
  const match = matchAlleles(effect, other, referenceEffect, referenceOther, true);
  if (match) strands?.add(match, effect, other);
  return match?.sign ?? 0;
}

export const byId = <Row extends VariantAlleles>(rows: readonly Row[]): Map<string, Row> =>
  new Map(rows.map((row) => [row.id, row]));

/** The rows with their effects turned to the reference's alleles, less those that have other alleles. */
export function alignedRows(
  rows: readonly Association[],
  reference: readonly VariantAlleles[],
  trait: number,
  warnings: string[],
): Association[] {
  const references = byId(reference);
  const strands = new StrandCheck();
  const signs = new Map(rows.map((row) => [row, signAgainst(row, references.get(row.id), strands)]));
  const signOf = (row: Association): number => signs.get(row) as number;
  warnings.push(...strands.warnings(`Trait ${trait}`));
  const kept = keepRows(rows, (row) => signOf(row) !== 0, { trait, why: 'whose alleles do not match', warnings });
  return kept.map((row) => (row.beta === undefined ? row : { ...row, beta: signOf(row) * row.beta }));
}
