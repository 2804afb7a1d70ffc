import { existsSync } from 'node:fs';
import type { CtwasRequest } from '@locusmesh/contracts';
import { badInput, plural, quote } from '@locusmesh/errors';
import { sum } from '@locusmesh/math';
import { type Handler, type LinkedFile, besideInput } from '@locusmesh/runtime';
import { estimatePriors, groupName, screenRegion, summariseGroups } from '@locusmesh/twas/ctwas';
import { filesBesideFusionFolder, isFusionFolder } from '../fusion-files';
import { gather } from '../gather';
import { Losses } from '../losses';
import { Partition } from '../partition';
import { type Analysis, type FittedLocus, type Locus, finemapLoci, locusOf, spansToMerge } from './finemap';
import { readAnnotation, writeGenePips } from './gene-pips';
import { type Gene, prepareGenes } from './genes';
import { harmoniseGwas } from './gwas';
import { writePlots } from './plots';
import { readLdMap, readReference, referencePath } from './reference';
import { writeFits, writeGeneScores, writeHarmonised, writeMerged, writeParameters, writeRegions } from './tables';
import { covarianceBeside } from './weights';

/** What can be refused before any large file is read. */
function checkRequest(request: CtwasRequest): void {
  const { weights, weightCovariances, options } = request;
  referencePath(request);
  const names = weights.map(groupName);
  const repeated = names.find((name, k) => names.indexOf(name) < k);
  if (repeated)
    throw badInput('DUPLICATE_ID', `--weights gives ${quote(repeated)} twice; each needs its own context or type.`);
  if (weightCovariances.length && weightCovariances.length !== weights.length)
    throw badInput(
      'SIZES_DIFFER',
      `--weight-covariances needs ${plural(weights.length, 'file')}, one for each of --weights.`,
    );
  if (options.loadPredictdbLd && !weightCovariances.length)
    for (const { path } of weights) if (!isFusionFolder(path)) covarianceBeside(path);
}

async function finemap(selected: Locus[], analysis: Analysis): Promise<{ loci: FittedLocus[]; failed: string[] }> {
  const { context, request } = analysis;
  const first = await finemapLoci('Fine-mapping', selected, analysis);
  if (first.failed.length && !first.fitted.length)
    throw badInput('NO_REGION_FINEMAPPED', `No region could be fine-mapped. ${first.failed[0].cause}`);
  const spans = request.options.mergeRegions ? spansToMerge(first.fitted, analysis) : [];
  const merged = await finemapLoci(
    'Fine-mapping merged regions',
    spans.map((span) => locusOf(span, analysis)),
    analysis,
  );
  if (request.options.mergeRegions) writeMerged(merged.fitted, context);
  const isReplaced = ({ span: [region] }: Locus): boolean =>
    merged.fitted.some(({ span }) => span[0] <= region && region <= span[1]);
  const loci = [...first.fitted.filter((locus) => !isReplaced(locus)), ...merged.fitted].sort(
    (a, b) => a.span[0] - b.span[0],
  );
  const unfinished = loci.filter(({ converged }) => !converged);
  if (unfinished.length)
    context.warn(
      `SuSiE did not converge in ${plural(unfinished.length, 'region')}, such as ${unfinished[0].name}; raise --max-iter.`,
    );
  if (!selected.length) context.warn('No region has enough signal to be fine-mapped.');
  return { loci, failed: [...first.failed, ...merged.failed].map(({ name }) => name) };
}

export const handler: Handler<'twas ctwas'> = {
  async linkedFiles({ weights, ldMap }) {
    const links: Record<string, LinkedFile[]> = {};
    for (const { path } of weights) links[path] = await filesBesideFusionFolder(path);
    if (ldMap === undefined) return links;
    // A matrix that is absent fails only its own region, and only if that is selected.
    const isThere = (path: string): boolean => existsSync(besideInput(ldMap, path));
    links[ldMap] = [...(await readLdMap(ldMap)).values()].flatMap(({ ldFile, snpFile }) => [
      { path: snpFile },
      ...(isThere(ldFile) ? [{ path: ldFile, seldomRead: true }] : []),
    ]);
    return links;
  },

  async run(request, context) {
    checkRequest(request);
    const { options } = request;
    const losses = new Losses();
    const index = await Partition.read(request.regions);
    const annotation = options.geneAnnotation === undefined ? undefined : await readAnnotation(options.geneAnnotation);
    const reference = await readReference(request, index, losses, context);
    const gwas = await harmoniseGwas(request.gwas, reference, options, losses, context);
    const { genes, groups } = await prepareGenes(request, { gwas, options, losses, context });
    const genesByRegion = index.regions.map((): Gene[] => []);
    for (const gene of genes) genesByRegion[gene.region].push(gene);

    const scores = index.regions.map(({ chrom }, i) => ({
      chrom,
      genes: genesByRegion[i],
      variantZ: gather(gwas.z, gwas.byRegion[i]),
    }));
    const onStep = (step: number): void => context.progress('Estimating priors, step', step);
    const priors = estimatePriors(scores, groups, { ...options, onStep });
    for (const warning of priors.warnings) context.warn(warning);

    const analysis = { request, gwas, genesByRegion, priors, context };
    const regions = index.regions.map((_, i) => {
      const locus = locusOf([i, i], analysis);
      return {
        ...locus,
        ...screenRegion({ genes: locus.genes, variantZ: gather(gwas.z, locus.variants) }, priors, options),
      };
    });
    const { loci, failed } = await finemap(
      regions.filter(({ selected }) => selected),
      analysis,
    );

    const summaries = summariseGroups(groups, priors, options);
    writeGeneScores(genes, analysis);
    if (options.writeHarmonized) writeHarmonised(genes, analysis);
    writeParameters(summaries, priors.trace, context);
    writeRegions(regions, priors.pSingleEffect, context);
    writeFits(loci, analysis);
    writeGenePips(loci, options, annotation, context);
    writePlots({ loci, trace: priors.trace, groups: summaries.map(({ group }) => group) }, annotation, analysis);
    return {
      nVariants: gwas.count,
      nGenes: genes.length,
      nRegions: regions.length,
      nRegionsEstimation: priors.regionsUsed,
      nRegionsFinemapped: loci.length,
      nVariables: sum(loci.map(({ pip }) => pip.length)),
      loglik: priors.trace.at(-1)?.loglik,
      converged: priors.trace.length ? priors.converged : undefined,
      totalPve: options.gwasN === undefined ? undefined : sum(summaries.map(({ pve }) => pve)),
      groups: summaries.map(({ group, size, prior, priorVar }) => ({ group, size: Math.round(size), prior, priorVar })),
      failedRegions: failed,
      dropped: losses.counts,
    };
  },
};
