import type { SpredixcanRequest } from '@locusmesh/contracts';
import type { Cell } from '@locusmesh/formats';
import { twoSidedP } from '@locusmesh/math';
import { type SpredixcanResult, controlVariance } from '@locusmesh/twas';
import { type Gene, withoutVersion } from './model-variants';

export interface GeneResult extends SpredixcanResult {
  gene: Gene;
  /** NaN for a gene that the covariance lacks. */
  nInCovariance: number;
}

type Column = [name: string, cell: (result: GeneResult) => Cell];

/** By p-value, with NA last. |z| tells apart the p-values that underflow. */
export function byEvidence(a: { zscore: number }, b: { zscore: number }): number {
  const strength = (z: number): number => (Number.isNaN(z) ? -1 : Math.abs(z));
  return strength(b.zscore) - strength(a.zscore);
}

export function geneIdIn({ removeEnsVersion, keepEnsVersion, outputFormat }: SpredixcanRequest, id: string): string {
  const isOldEnsembl = outputFormat === '2016' && !keepEnsVersion && id.includes('ENSG00');
  return removeEnsVersion || isOldEnsembl ? withoutVersion(id) : id;
}

export function resultColumns(request: SpredixcanRequest): Column[] {
  const { gwasN: n, gwasH2: h2 } = request;
  const isCorrected = n !== undefined && h2 !== undefined;
  const zOf = ({ zscore, gene }: GeneResult): number =>
    isCorrected ? controlVariance(zscore, { phi: gene.phi ?? NaN, n, h2 }) : zscore;
  const cells = {
    gene: ({ gene }) => geneIdIn(request, gene.id),
    gene_name: ({ gene }) => gene.name,
    zscore: zOf,
    effect_size: ({ effectSize }) => effectSize,
    pvalue: (result) => twoSidedP(zOf(result)),
    var_g: ({ varG }) => varG,
    pred_perf_r2: ({ gene }) => gene.r2,
    pred_perf_pval: ({ gene }) => gene.pValue,
    pred_perf_qval: ({ gene }) => gene.qValue,
    n_snps_used: ({ used }) => used.length,
    n_snps_in_cov: ({ nInCovariance }) => nInCovariance,
    n_snps_in_model: ({ gene }) => gene.nSnpsInModel,
  } satisfies Record<string, Column[1]>;
  const of2016 = {
    gene: cells.gene,
    gene_name: cells.gene_name,
    zscore: cells.zscore,
    pvalue: cells.pvalue,
    pred_perf_R2: cells.pred_perf_r2,
    VAR_g: cells.var_g,
    n: cells.n_snps_used,
    covariance_n: cells.n_snps_in_cov,
    model_n: cells.n_snps_in_model,
  };
  const additional: Column[] = [
    ['best_gwas_p', ({ bestGwasP }) => bestGwasP],
    ['largest_weight', ({ largestWeight }) => largestWeight],
  ];
  const correction: Column[] = [
    ['phi', ({ gene }) => Math.max(0, gene.phi ?? NaN)],
    ['uncalibrated_pvalue', ({ pvalue }) => pvalue],
    ['uncalibrated_zscore', ({ zscore }) => zscore],
  ];
  return [
    ...Object.entries(request.outputFormat === '2016' ? of2016 : cells),
    ...(request.additionalOutput ? additional : []),
    ...(isCorrected ? correction : []),
  ];
}
