import { plural, quote } from '@locusmesh/errors';
import { writeRows } from '@locusmesh/formats';
import { type Hit, type Locus, RegionIndex, windowsAroundLeads } from '@locusmesh/genetics/windows';
import { inBatches } from '@locusmesh/math/collections';
import type { FinemappedLocus } from '@locusmesh/report/study';
import type { Context } from '@locusmesh/runtime';
import { type GwasLocus, readLocusVariants } from './associations';
import type { CheckedStudy } from './check-study';

/** About a second's work. Batches depend on the data alone, so that a stored result is found again. */
const VARIANTS_PER_TASK = 2000;
const HEADER = ['region', 'chrom', 'start', 'stop', 'variant', 'pos', 'effect_allele', 'other_allele', 'z', 'n'];

function significantLoci({ loci, finemap }: CheckedStudy, hits: Hit[], context: Context): Locus[] {
  if (!hits.length)
    context.warn(
      `No variant has p below ${finemap.pThreshold}, so nothing was fine-mapped; finemap.p_threshold sets the limit.`,
    );
  if (!loci) return windowsAroundLeads(hits, 1000 * finemap.windowKb);
  const [index, significant] = [new RegionIndex(loci), new Set<Locus>()];
  const outside = hits.filter(({ chrom, pos }) => {
    let isInside = false;
    index.forEachAt(chrom, pos, (locus) => (isInside = Boolean(significant.add(locus))));
    return !isInside;
  });
  if (outside.length) {
    const example = quote(`${outside[0].chrom}:${outside[0].pos}`);
    context.warn(
      `${plural(outside.length, 'significant variant lies', 'significant variants lie')} outside every region, such as ${example}; check that the regions are on the panel's genome build.`,
    );
  }
  return loci.filter((locus) => significant.has(locus));
}

async function finemapBatch(
  batch: GwasLocus[],
  path: string,
  study: CheckedStudy,
  context: Context,
): Promise<FinemappedLocus[]> {
  const rows = batch.flatMap(({ name, chrom, start, stop, variants }) =>
    variants.map(({ id, pos, effectAllele, otherAllele, z, n }) => [
      name,
      chrom,
      start,
      stop,
      id,
      pos,
      effectAllele,
      otherAllele,
      z,
      n,
    ]),
  );
  writeRows(path, HEADER, rows);
  const { method, susie, beatrice } = study.finemap;
  const task = await context.run('finemap regions', {
    variants: path,
    ldPanel: study.ldPanel,
    n: study.gwas.n,
    method,
    susie,
    beatrice,
  });
  task.keepIn('finemap', { without: ['summary.json'] });
  return task.response.regions.map((fit, i) => ({ ...fit, ...batch[i] }));
}

/** Steps 2 and 3: chooses the regions that hold a significant variant, and fine-maps them. */
export async function finemapLoci(
  study: CheckedStudy,
  sumstats: string,
  hits: Hit[],
  context: Context,
): Promise<FinemappedLocus[]> {
  if (study.ldPanel === undefined) return [];
  const loci = await readLocusVariants(sumstats, significantLoci(study, hits, context), context);
  const batches = inBatches(loci, ({ variants }) => variants.length, VARIANTS_PER_TASK);
  const fits = await context.map('Fine-mapping', batches, (batch, i) =>
    finemapBatch(batch, context.scratch(`${i}/regions.tsv`), study, context),
  );
  const fitted = fits.flat();
  for (const { name, warnings } of fitted) for (const warning of warnings) context.warn(`${name}: ${warning}`);
  return fitted;
}
