import { TableWriter, writeRows } from '@locusmesh/formats';
import { type FinemappedLocus, type StudyResults, leadOf, setName } from '@locusmesh/report/study';
import type { Context } from '@locusmesh/runtime';

function writeVariants(path: string, loci: FinemappedLocus[]): void {
  const header = ['region', 'variant', 'chrom', 'pos', 'effect_allele', 'other_allele', 'z', 'pip', 'cs', 'ld_outlier'];
  const writer = new TableWriter(path, header);
  for (const locus of loci) {
    const { name, chrom, variants, pip, ldOutlier, sets } = locus;
    const firstSets = new Map(sets.toReversed().flatMap((set) => set.members.map((j) => [j, setName(locus, set)])));
    for (const [j, { id, pos, effectAllele, otherAllele, z }] of variants.entries()) {
      writer.row([name, id, chrom, pos, effectAllele, otherAllele, z, pip[j], firstSets.get(j), ldOutlier[j]]);
    }
  }
  writer.close();
}

/** The study's own tables. One whose step did not run is a header alone. */
export function writeStudyTables({ loci, genes }: StudyResults, context: Context): void {
  writeRows(
    context.output('regions.tsv'),
    ['region', 'chrom', 'start', 'stop', 'n_variants', 'lead_variant', 'n_cs', 'status'],
    loci.map((locus) => [
      locus.name,
      locus.chrom,
      locus.start,
      locus.stop,
      locus.variants.length,
      leadOf(locus).id,
      locus.sets.length,
      locus.status,
    ]),
  );
  writeVariants(context.output('variants.tsv'), loci);
  writeRows(
    context.output('credible_sets.tsv'),
    ['cs', 'region', 'variant', 'pip', 'min_abs_corr'],
    loci.flatMap((locus) =>
      locus.sets.flatMap((set) =>
        set.members.map((j) => [setName(locus, set), locus.name, locus.variants[j].id, locus.pip[j], set.minAbsCorr]),
      ),
    ),
  );
  writeRows(
    context.output('genes.tsv'),
    ['gene', 'gene_name', 'context', 'twas_z', 'twas_p', 'ctwas_pip'],
    genes.map(({ id, name, context: tissue, z, p, ctwasPip }) => [id, name, tissue, z, p, ctwasPip]),
  );
}
