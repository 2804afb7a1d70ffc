import { formatCount } from '@locusmesh/errors';
import { negLog10TwoSidedP } from '@locusmesh/math';
import type { LocusGene, StudyLocus, StudyReport } from '../explorer/data';
import { isDrawn } from '../explorer/drawn-genes';
import { rounded } from '../explorer/format';
import { renderExplorer } from '../explorer/page';
import { manhattanPoints, qqPoints } from './genome-plots';
import { methodsOf } from './methods-text';
import { type ExploredLocus, type StudyProvenance, type StudyResults, leadOf } from './results';
import { geneTable, setTable } from './tables';

const LIKELY_PIP = 0.5;
const strengthOf = (z: number): number | null => rounded(negLog10TwoSidedP(z), 3);

function genesOf({ genes, reportedGenes }: ExploredLocus, threshold: number): LocusGene[] {
  return genes.map(({ gene: { id, name, context, type, z, ctwasPip }, start, stop, correlation, conditionalZ }) => {
    const isAmbiguous = genes.some(({ gene }) => gene.name === name && gene.id !== id);
    return {
      label: [
        name && name !== 'NA' && !isAmbiguous ? name : id,
        context,
        ...(type === 'expression' ? [] : [type]),
      ].join(' · '),
      start,
      stop,
      strength: strengthOf(z),
      conditional: strengthOf(conditionalZ),
      z: rounded(z, 2),
      pip: rounded(ctwasPip, 3),
      isSignificant: negLog10TwoSidedP(z) > threshold || (ctwasPip ?? 0) > LIKELY_PIP,
      isReported: reportedGenes.includes(name) || reportedGenes.includes(id),
      correlation: rounded(correlation, 3),
    };
  });
}

function locusOf(locus: ExploredLocus, geneThreshold: number): StudyLocus {
  const { name, chrom, start, stop, variants, status, sets, conditionedOn, knownTable } = locus;
  const genes = genesOf(locus, geneThreshold);
  const links = locus.genes.flatMap(({ weights }, gene) =>
    isDrawn(genes[gene])
      ? weights.map(({ variant, weight, otherAllele, effectAllele }) => ({
          gene,
          variant,
          rsid: variants[variant].id,
          weight,
          otherAllele,
          effectAllele,
        }))
      : [],
  );
  return {
    ...{ id: name, chrom, start, stop, trait: '', genes, links, status, conditionedOn, knownTable },
    variants: {
      id: variants.map(({ id }) => id),
      pos: variants.map(({ pos }) => pos),
      strength: variants.map(({ negLog10P }) => rounded(negLog10P, 2)),
      ld: locus.r.map((r) => rounded(r * r, 2)),
      known: locus.knownVariants,
    },
    indexGene: genes.length ? 0 : null,
    indexVariant: locus.r.some(Number.isFinite) ? locus.lead : null,
    pip: locus.pip.map((pip) => rounded(pip, 3)),
    sets: sets.map((set) => ({ name: set.name, members: set.members })),
    outliers: locus.ldOutlier.flatMap((flag, j) => (flag === 1 ? j : [])),
  };
}

function countsOf({ variantCount, loci, genes }: StudyResults, geneThreshold: number): StudyReport['counts'] {
  const distinct = (accepted: StudyResults['genes']): number => new Set(accepted.map(({ id }) => id)).size;
  const counts = {
    variants: variantCount,
    'regions fine-mapped': loci.length,
    'credible sets': loci.reduce((total, { sets }) => total + sets.length, 0),
    ...(genes.length && {
      'genes significant by TWAS': distinct(genes.filter(({ z }) => negLog10TwoSidedP(z) > geneThreshold)),
    }),
    ...(genes.some(({ ctwasPip }) => ctwasPip !== undefined) && {
      'with cTWAS PIP > 0.8': distinct(genes.filter(({ ctwasPip = 0 }) => ctwasPip > 0.8)),
    }),
  };
  return Object.entries(counts).map(([label, value]) => ({ label, value: formatCount(value) }));
}

/** A study at a glance, and the explorer of its loci, as one HTML file. */
export function studyReport(
  results: Omit<StudyResults, 'loci'> & { loci: ExploredLocus[] },
  provenance: StudyProvenance,
): string {
  const { name, dropped, pThreshold, associations, loci, genes, warnings } = results;
  const [variantThreshold, geneThreshold] = [-Math.log10(pThreshold), -Math.log10(0.05 / Math.max(1, genes.length))];
  const homes = new Map(loci.flatMap((locus) => locus.genes.map(({ gene }) => [gene, locus.name])));
  const report: StudyReport = {
    kind: 'study',
    title: name,
    subtitle: 'From a GWAS to causal variants and genes, by locusmesh',
    loci: loci.map((locus) => {
      const top = locus.genes.slice(0, 1).filter(({ gene }) => negLog10TwoSidedP(gene.z) > geneThreshold);
      const label = [locus.name, leadOf(locus).id, ...top.map(({ gene }) => gene.name)].join(' : ');
      return { id: locus.name, chrom: locus.chrom, start: locus.start, stop: locus.stop, label };
    }),
    geneThreshold,
    variantThreshold,
    hasConditional: homes.size > 0,
    counts: countsOf(results, geneThreshold),
    warnings,
    manhattan: manhattanPoints(associations, variantThreshold),
    qq: qqPoints(associations),
    sets: setTable(results),
    genes: geneTable(genes, homes),
    dropped: { header: ['reason', 'rows'], rows: Object.entries(dropped).filter(([, rows]) => rows > 0) },
    methods: methodsOf(results, provenance),
  };
  return renderExplorer({ report, loci: loci.map((locus) => locusOf(locus, geneThreshold)) });
}
