// Reads the harmonised GWAS, which is too large to hold as rows.
import { GrowingArray, type Row, openTable } from '@locusmesh/formats';
import { type Hit, type Locus, RegionIndex } from '@locusmesh/genetics/windows';
import type { Associations, LocusVariant } from '@locusmesh/report/study';
import type { Context } from '@locusmesh/runtime';

const COLUMNS = ['variant', 'chrom', 'pos', 'effect_allele', 'other_allele', 'z', 'p', 'neg_log10_p', 'n'] as const;
type Columns = Record<(typeof COLUMNS)[number], number>;

export interface GwasLocus extends Locus {
  variants: LocusVariant[];
}

/** Visits the rows that have a position. */
async function forEachPlacedRow(
  path: string,
  stage: string,
  context: Context,
  visit: (row: Row, at: Columns, chrom: string, pos: number) => void,
): Promise<void> {
  const table = await openTable(path, { separator: '\t', onProgress: (share) => context.progress(stage, share, 1) });
  const at = Object.fromEntries(COLUMNS.map((name) => [name, table.requireColumn(name)])) as Columns;
  let chrom = '';
  await table.forEachRow((row) => {
    if (!row.equals(at.chrom, chrom)) chrom = row.text(at.chrom);
    const pos = row.number(at.pos);
    if (pos > 0) visit(row, at, chrom, pos);
  });
}

/** Every variant's place and strength, and those below the threshold. */
export async function readAssociations(
  path: string,
  threshold: number,
  context: Context,
): Promise<{ all: Associations; hits: Hit[] }> {
  const byChromosome = new Map<string, { pos: GrowingArray<Int32Array>; negLog10P: GrowingArray<Float32Array> }>();
  const hits: Hit[] = [];
  await forEachPlacedRow(path, 'Finding regions', context, (row, at, chrom, pos) => {
    let arrays = byChromosome.get(chrom);
    if (!arrays)
      byChromosome.set(
        chrom,
        (arrays = { pos: new GrowingArray(Int32Array), negLog10P: new GrowingArray(Float32Array) }),
      );
    const negLog10P = row.number(at.neg_log10_p);
    arrays.pos.push(pos);
    arrays.negLog10P.push(negLog10P);
    if (row.number(at.p) < threshold) hits.push({ chrom, pos, negLog10P });
  });
  const all = [...byChromosome].map(([chrom, { pos, negLog10P }]) => ({
    chrom,
    pos: pos.values(),
    negLog10P: negLog10P.values(),
  }));
  return { all, hits };
}

/** The loci with their variants, or those that `keep` accepts, in the GWAS's order. */
export async function readLocusVariants(
  path: string,
  loci: Locus[],
  context: Context,
  keep?: (id: string, chrom: string, pos: number) => boolean,
): Promise<GwasLocus[]> {
  const filled = loci.map((locus): GwasLocus => ({ ...locus, variants: [] }));
  const index = new RegionIndex(filled);
  await forEachPlacedRow(path, 'Cutting out regions', context, (row, at, chrom, pos) =>
    index.forEachAt(chrom, pos, ({ variants }) => {
      const id = row.text(at.variant);
      if (keep && !keep(id, chrom, pos)) return;
      const [effectAllele, otherAllele] = [row.text(at.effect_allele), row.text(at.other_allele)];
      variants.push({
        id,
        pos,
        effectAllele,
        otherAllele,
        z: row.number(at.z),
        negLog10P: row.number(at.neg_log10_p),
        n: row.number(at.n),
      });
    }),
  );
  return filled;
}
