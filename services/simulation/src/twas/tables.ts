import type { TwasReplicate } from '@locusmesh/contracts';
import { type Cell, TableWriter } from '@locusmesh/formats';
import { type PowerSummary, type TwasDesign, describeCausalCount } from '@locusmesh/simulation/twas';

type NamedCells = Record<string, Cell>;

export const gwasModeOf = ({ fastGwasSim }: TwasDesign): string => (fastGwasSim ? 'fast' : 'std');

export function summaryRow(design: TwasDesign, variants: number, replicate: TwasReplicate): NamedCells {
  return {
    'gwas.sim': gwasModeOf(design),
    'real.time': replicate.realTime.toFixed(4),
    'cpu.time': replicate.cpuTime.toFixed(4),
    linear_model: design.linearModel,
    h2ge: design.h2ge,
    snp_model: describeCausalCount(design.ncausal, replicate.nDrawn),
    nsnps: variants,
    ngwas: design.ngwas,
    nqtl: design.nqtl,
    h2g: design.eqtlH2,
    'h2g.hat': replicate.h2gHat,
    'avg.ldsc': replicate.meanLdScore,
    'min.gwas.p': replicate.minGwasP,
    'mean.gwas.chi2': replicate.meanGwasChi2,
    'median.gwas.chi2': replicate.medianGwasChi2,
    'twas.z': replicate.twasZ,
    'twas.p': replicate.twasP,
    alpha: replicate.alpha,
  };
}

export function powerRow(design: TwasDesign, summary: PowerSummary): NamedCells {
  return {
    ngwas: design.ngwas,
    nqtl: design.nqtl,
    ncausal: design.ncausal,
    h2g: design.eqtlH2,
    h2ge: design.h2ge,
    linear_model: design.linearModel,
    replicates: summary.replicates,
    'abs.alpha': summary.absAlpha,
    power: summary.power,
    'power.se': summary.powerSe,
    'mean.twas.chi2': summary.meanTwasChi2,
    'mean.signed.z': summary.meanSignedZ,
    'mean.gwas.chi2': summary.meanGwasChi2,
    'mean.h2g.hat': summary.meanH2gHat,
    'mean.n.causal': summary.meanNCausal,
    'mean.n.nonzero': summary.meanNNonzero,
    'frac.empty': summary.shareEmpty,
  };
}

/** The first row's names are the header. */
export function writeNamedRows(path: string, rows: Iterable<NamedCells>): void {
  let writer: TableWriter | undefined;
  for (const row of rows) (writer ??= new TableWriter(path, Object.keys(row))).row(Object.values(row));
  writer?.close();
}

export const tableName = (kind: string, compress: boolean): string => `sim.${kind}.tsv${compress ? '.gz' : ''}`;
