import type { ReportRequest } from '@locusmesh/contracts';
import { type Cell, writeRows } from '@locusmesh/formats';
import { CORRELATION_BINS, binOf, isDrawn } from '@locusmesh/report/explorer';
import type { Context } from '@locusmesh/runtime';
import type { JoinedLocus } from './join-locus';

const colourOf = (correlation: number | null): string | undefined =>
  correlation === null ? undefined : CORRELATION_BINS[binOf(correlation)].colour;

/** The numbers behind the page. */
export function writeNumberTables(loci: JoinedLocus[], { conditionalPresent }: ReportRequest, context: Context): void {
  const write = (name: string, header: string, rowsOf: (joined: JoinedLocus) => (Cell | null)[][]): void => {
    const rows = loci.flatMap((joined) =>
      rowsOf(joined).map((cells) => [joined.window.number, ...cells.map((cell) => cell ?? undefined)]),
    );
    writeRows(context.output(name), ['locus', ...header.split(' ')], rows);
  };
  write(
    'loci.tsv',
    'chrom start stop pheno index_gene index_variant n_genes n_drawn n_gwas n_known n_known_gwas n_model_variants n_links',
    ({ locus, sentinels, gwasRowCount }) => {
      const { chrom, start, stop, trait, genes, links, indexGene, indexVariant, knownGwasTable } = locus;
      const indices = [
        indexGene === null ? null : genes[indexGene].label,
        links.find(({ variant }) => variant === indexVariant)?.rsid,
      ];
      const linked = new Set(links.map(({ variant }) => variant));
      const counts = [
        genes.length,
        genes.filter(isDrawn).length,
        gwasRowCount,
        sentinels.length,
        knownGwasTable.rows.length,
        linked.size,
        links.length,
      ];
      return [[chrom, start, stop, trait, ...indices, ...counts]];
    },
  );
  write(
    'genes.tsv',
    'gene neg_log10_p neg_log10_p_conditional neg_log10_p_meta significant reported drawn colour',
    ({ locus }) =>
      locus.genes.map((gene) => {
        const strengths = [gene.strength, conditionalPresent ? (gene.conditional ?? gene.strength) : null, gene.meta];
        return [
          gene.label,
          ...strengths,
          gene.isSignificant,
          gene.isReported,
          isDrawn(gene),
          colourOf(gene.correlation),
        ];
      }),
  );
  write('weights.tsv', 'gene variant pos weight ld corr colour', ({ locus: { links, genes, variants } }) =>
    links.map(({ gene, variant: j, rsid, weight }) => [
      genes[gene].label,
      rsid,
      variants.pos[j],
      weight,
      variants.ld[j],
      genes[gene].correlation,
      colourOf(variants.ld[j]),
    ]),
  );
  write('known.tsv', 'variant gene_status in_cohort in_gwas', ({ sentinels }) =>
    sentinels.map(({ name, geneStatus, isInCohort, isInGwas }) => [name, geneStatus, isInCohort, isInGwas]),
  );
}
