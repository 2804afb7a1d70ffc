// Turns regions into loci, and fine-maps them in further tasks.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { CtwasRequest } from '@locusmesh/contracts';
import { LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import { inBatches } from '@locusmesh/math/collections';
import type { Context } from '@locusmesh/runtime';
import { type Priors, needsLd, strongestVariants } from '@locusmesh/twas/ctwas';
import { gather } from '../gather';
import { type Region, type Span, regionsOf } from '../partition';
import type { Gene } from './genes';
import type { Harmonised } from './gwas';
import { blockOf } from './ld-blocks';
import { type Batch, type Fit, type LocusJob, OUTCOMES_FILE, type Outcome } from './loci-task';

/** A region, or several that were merged. Its variables are its genes and then its variants. */
export interface Locus extends Region {
  span: Span;
  genes: Gene[];
  variants: Int32Array;
}

export type FittedLocus = Locus & Fit;

export interface Analysis {
  request: CtwasRequest;
  gwas: Harmonised;
  genesByRegion: Gene[][];
  priors: Priors;
  context: Context;
}

/** About a second's work, with a panel of a thousand people or a stored matrix. */
const VARIANTS_PER_TASK = 12_000;
const MOST_LOCI_PER_TASK = 50;

export function locusOf(span: Span, { request, gwas, genesByRegion }: Omit<Analysis, 'priors'>): Locus {
  const { index } = gwas.reference;
  const regions = regionsOf(span);
  const isMerged = regions.length > 1;
  const all = isMerged
    ? Int32Array.from(regions.flatMap((region) => [...gwas.byRegion[region]]))
    : gwas.byRegion[span[0]];
  const { maxSnp = Infinity } = request.options;
  const variants = all.length > maxSnp ? strongestVariants(gather(gwas.z, all), maxSnp).map((j) => all[j]) : all;
  const genes = regions.flatMap((region) => genesByRegion[region]);
  return { ...(isMerged ? index.merged(span) : index.regions[span[0]]), span, genes, variants };
}

/** `files` collects the batch's stored matrices. */
function jobOf({ span, genes, variants }: Locus, files: string[], { request, gwas }: Analysis): LocusJob {
  const { reference } = gwas;
  const needed = [...new Set([...variants, ...genes.flatMap((gene) => gene.variants)])];
  const parts = regionsOf(span)
    .map((region) => ({ region, inside: needed.filter((variant) => reference.regions.data[variant] === region) }))
    .filter(({ inside }) => inside.length);
  const places = new Map(parts.flatMap(({ inside }) => inside).map((variant, place) => [variant, place]));
  const blocks = (needsLd(request.options) ? parts : []).map(({ region, inside }) => ({
    ...blockOf(reference, region, inside),
    file: request.ldMap === undefined ? -1 : files.push(reference.ldFiles[region]) - 1,
  }));
  return {
    blocks,
    genes: genes.map(({ id, z, group, variants: own, weights }) => ({
      id,
      z,
      group,
      variants: own.flatMap((variant) => places.get(variant) ?? []),
      weights: weights.filter((_, k) => places.has(own[k])),
    })),
    variants: Array.from(variants, (variant) => places.get(variant) as number),
    variantZ: [...gather(gwas.z, variants)],
  };
}

const workOf = ({ variants }: Locus): number => Math.max(variants.length, VARIANTS_PER_TASK / MOST_LOCI_PER_TASK);

async function runBatch(loci: Locus[], analysis: Analysis): Promise<Outcome[]> {
  const { request, priors, context } = analysis;
  const { ld, l, nullMethod, coverage, minAbsCorr, tol, maxIter, includeSusieResult } = request.options;
  const ldFiles: string[] = [];
  const batch: Batch = {
    priors: { prior: priors.prior, variance: priors.variance },
    options: { ld, l, nullMethod, coverage, minAbsCorr, tol: Math.min(tol, Number.MAX_VALUE), maxIter },
    allEffects: includeSusieResult,
    loci: loci.map((locus) => jobOf(locus, ldFiles, analysis)),
  };
  const path = context.scratch(`${loci[0].span.join('-')}/loci.json`);
  writeFileSync(path, JSON.stringify(batch));
  const ldPanel = needsLd(request.options) ? request.ldPanel : undefined;
  const task = await context.run('twas ctwas-loci', { loci: path, ldPanel, ldFiles, ldFormat: request.ldFormat });
  return JSON.parse(readFileSync(await task.file(OUTCOMES_FILE), 'utf8')) as Outcome[];
}

/** A fault that is not the input's may pass, so it ends the run instead of being stored as a result. */
function naming(batch: Locus[], thrown: unknown): LocusmeshError {
  const error = toLocusmeshError(thrown).toRecord();
  const names = batch.map(({ name }) => name).join(', ');
  const message = `Fine-mapping ${names} failed, and running again will resume with the unfinished regions. ${error.message}`;
  return LocusmeshError.fromRecord({ ...error, message });
}

/** A locus whose input is bad is named in a warning and in `failed`, and the others go on. */
export async function finemapLoci(
  stage: string,
  loci: Locus[],
  analysis: Analysis,
): Promise<{ fitted: FittedLocus[]; failed: { name: string; cause: string }[] }> {
  const { request, gwas, context } = analysis;
  const outcomes = new Map<Locus, Outcome>();
  if (request.ldMap !== undefined && needsLd(request.options)) {
    for (const locus of loci) {
      const absent = regionsOf(locus.span)
        .map((region) => gwas.reference.ldFiles[region])
        .find((path) => !existsSync(path));
      if (absent) outcomes.set(locus, { failure: `${absent}: there is no such file.` });
    }
  }
  const pending = loci.filter((locus) => !outcomes.has(locus));
  await context.map(stage, inBatches(pending, workOf, VARIANTS_PER_TASK), async (batch) => {
    const results = await runBatch(batch, analysis).catch((error: unknown) => Promise.reject(naming(batch, error)));
    for (const [i, outcome] of results.entries()) outcomes.set(batch[i], outcome);
  });
  const results = loci.map((locus) => ({ ...locus, ...(outcomes.get(locus) as Outcome) }));
  const failed = results.flatMap((result) => ('failure' in result ? { name: result.name, cause: result.failure } : []));
  for (const { name, cause } of failed) context.warn(`The region ${name} could not be fine-mapped. ${cause}`);
  return { fitted: results.flatMap((result) => ('failure' in result ? [] : result)), failed };
}

/** The spans to merge: those of the boundary genes that are likely to be causal. */
export function spansToMerge(fitted: FittedLocus[], { request, gwas, genesByRegion }: Analysis): Span[] {
  const { mergeMinPip } = request.options;
  const likely = fitted.flatMap(({ genes, pip, sets }) =>
    genes.filter((_, g) => pip[g] > mergeMinPip && sets.some(({ members }) => members.includes(g))),
  );
  const spans = (mergeMinPip > 0 ? likely : genesByRegion.flat()).map(({ span }) => span);
  return gwas.reference.index.join(
    spans.filter(([first, last]) => last > first),
    true,
  );
}
