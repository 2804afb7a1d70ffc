import type { SumstatsRequest } from '@locusmesh/contracts';
import { badFile, plural } from '@locusmesh/errors';
import { openPanel } from '@locusmesh/formats/panel';
import { type StudyRow, type SumstatsFile, openSumstats } from '@locusmesh/formats/sumstats';
import { FREQUENCY_SLACK, Repeats, minorFrequency } from '@locusmesh/genetics/harmonise';
import { median } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import { Candidates } from './candidates';
import { type DropReason, Dropped } from './dropped';
import { PanelTarget } from './panel-target';
import { OwnVariants, type Target } from './target';
import { writeSumstats } from './write-sumstats';

/** A loss beyond this share is worth a warning. */
const LARGE_LOSS = 0.5;

function openStudy(request: SumstatsRequest, context: Context): Promise<SumstatsFile> {
  return openSumstats(request.gwas, {
    format: request.format === 'auto' ? undefined : request.format,
    n: request.n,
    trait: request.trait,
    columns: {
      variant: request.variantColumn,
      chrom: request.chromColumn,
      pos: request.posColumn,
      effectAllele: request.effectAlleleColumn,
      otherAllele: request.otherAlleleColumn,
      beta: request.betaColumn,
      or: request.orColumn,
      se: request.seColumn,
      z: request.zColumn,
      p: request.pColumn,
      negLog10P: request.negLog10PColumn,
      eaf: request.eafColumn,
      n: request.nColumn,
    },
    onProgress: (share) => context.progress('Reading the study', share, 1),
  });
}

async function openTarget(request: SumstatsRequest): Promise<Target> {
  if (request.ldPanel === undefined) return new OwnVariants();
  const panel = await openPanel(request.ldPanel);
  const variants = await panel.variants();
  if (!variants.count) throw badFile('NO_VARIANTS', panel, 'it has no variant with just two alleles.');
  return new PanelTarget(panel, variants, request);
}

function filterOf(row: StudyRow, { minInfo, minMaf }: SumstatsRequest): DropReason | undefined {
  if (minInfo > 0 && row.info < minInfo) return 'low_info';
  return minorFrequency(row.association.eaf) < minMaf - FREQUENCY_SLACK ? 'low_maf' : undefined;
}

function checkMatches(target: PanelTarget, request: SumstatsRequest, context: Context): number {
  const { evidence } = target;
  const { matchRate } = evidence;
  if (matchRate < Math.max(request.minMatch, LARGE_LOSS)) {
    const finding = `only ${Number((100 * matchRate).toPrecision(2))}% of the variants match ${request.ldPanel}`;
    if (matchRate < request.minMatch) {
      const cause = `${finding}, which is below --min-match. ${evidence.explain()}`;
      throw badFile('FEW_VARIANTS_MATCH', { path: request.gwas }, cause);
    }
    context.warn(`${request.gwas}: ${finding}. ${evidence.explain()}`);
  }
  const moved = target.describeMoved();
  if (moved) context.warn(moved);
  return matchRate;
}

/** The candidates that stay, in the target's order. */
async function settle(target: Target, candidates: Candidates, dropped: Dropped): Promise<Int32Array> {
  const isUntold = new Uint8Array(candidates.count);
  if (target instanceof PanelTarget) for (const i of await target.settlePalindromic(candidates)) isUntold[i] = 1;
  const repeats = new Repeats(target.variantCount, (i) => candidates.alignedZ(i));
  for (let i = 0; i < candidates.count; i++) if (!isUntold[i]) repeats.add(i, candidates.variant(i));
  for (let i = 0; i < candidates.count; i++) {
    const reason = isUntold[i] ? 'palindromic' : repeats.faultOf(i, candidates.variant(i));
    if (reason) dropped.candidate(candidates, i, reason);
  }
  return repeats.keptRows();
}

function looksLikeOddsRatios(candidates: Candidates): boolean {
  const betas: number[] = [];
  for (let i = 0; i < candidates.count; i++) {
    const beta = candidates.statedBeta(i);
    if (beta <= 0) return false;
    if (beta > 0) betas.push(beta);
  }
  const middle = median(betas);
  return middle >= 0.8 && middle <= 1.25;
}

export const handler: Handler<'ingest sumstats'> = {
  async run(request, context) {
    const target = await openTarget(request);
    const study = await openStudy(request, context);
    const candidates = new Candidates();
    const dropped = new Dropped(context.output('dropped.tsv'));
    try {
      let unusable = 0;
      const { rows, otherTests } = await study.forEachRow((row) => {
        if (row.fault) unusable++;
        const fit = row.fault ?? filterOf(row, request) ?? target.fit(row);
        if (typeof fit === 'string') dropped.row(row, fit);
        else candidates.add(row, fit);
      });
      for (const warning of study.warnings) context.warn(warning);
      if (unusable + dropped.count('low_info') + dropped.count('low_maf') === rows - otherTests) {
        throw badFile('NO_USABLE_ROWS', study, `no row can be used as ${study.format}: ${dropped.describe()}.`);
      }
      const matchRate = target instanceof PanelTarget ? checkMatches(target, request, context) : undefined;
      const keptRows = await settle(target, candidates, dropped);
      const kept = writeSumstats(context.output('sumstats.tsv'), target, candidates, keptRows);

      if (unusable > LARGE_LOSS * (rows - otherTests) || !kept.nKept) {
        context.warn(`${study.path}: most rows were dropped: ${dropped.describe()}.`);
      }
      if (study.gives.beta && looksLikeOddsRatios(candidates)) {
        context.warn(`${study.path}: every beta is positive and near 1. If they are odds ratios, use --or-column.`);
      }
      const losses = dropped.total ? ` Dropped: ${dropped.describe()}.` : '';
      context.headline(`Kept ${plural(kept.nKept, 'variant')} from a ${study.format} file.${losses}`);
      const counts = { nRows: rows, nOtherTests: otherTests, nDropped: dropped.total, dropped: dropped.summary() };
      return { format: study.format, ...counts, ...kept, matchRate };
    } finally {
      dropped.close();
    }
  },
};
