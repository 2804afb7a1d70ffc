import { join } from 'node:path';
import type { CtwasIndividualRequest } from '@locusmesh/contracts';
import { badFile, badInput, isLastingRefusal, plural } from '@locusmesh/errors';
import { sum, withAsyncKernelScope } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import type { LocusFit } from '@locusmesh/twas/ctwas';
import {
  GROUPS,
  type IndividualOptions,
  type WantedFit,
  centrePhenotype,
  estimateIndividualPriors,
  fitsOfRegion,
  givenPriors,
  planRegions,
  runFit,
} from '@locusmesh/twas/individual';
import { Losses } from '../losses';
import { Partition } from '../partition';
import { openCohort } from './cohort';
import { readExpression, readPhenotype } from './inputs';
import { type Cohort, type CohortVariant, ColumnReader, type StudyRegion, assembleRegions } from './study-regions';
import { FitTables, writePriors } from './tables';

function regionsPath({ ldRegionsCustom, ldRegionsDir, ldRegions, ldRegionsVersion }: CtwasIndividualRequest): string {
  if (ldRegionsCustom !== undefined) return ldRegionsCustom;
  if (ldRegionsDir !== undefined) return join(ldRegionsDir, `${ldRegions}.${ldRegionsVersion}.bed`);
  throw badInput('MISSING_OPTION', 'Give the regions, with --ld-regions-custom or --ld-regions-dir.');
}

async function readCohort(request: CtwasIndividualRequest, losses: Losses, context: Context): Promise<Cohort> {
  const { panels, sampleIds } = await openCohort(request.pgen);
  const values = await readPhenotype(request.phenotype, sampleIds.length);
  const people = Int32Array.from(values.keys()).filter((i) => !Number.isNaN(values[i]));
  const missing = values.length - people.length;
  losses.add('people_without_phenotype', missing);
  if (missing) context.warn(`Left out ${plural(missing, 'person', 'people')} whose phenotype is missing.`);
  const phenotype = centrePhenotype(Array.from(people, (i) => values[i]));
  return {
    panels,
    phenotype,
    reader: new ColumnReader(people),
    genes: await readExpression(request.expr, values.length),
  };
}

async function fitRegion(
  region: StudyRegion,
  fits: ReturnType<typeof fitsOfRegion>,
  { reader, phenotype }: Cohort,
  options: IndividualOptions,
): Promise<[CohortVariant[], LocusFit]> {
  const fit = (wanted: WantedFit): Promise<[CohortVariant[], LocusFit]> =>
    withAsyncKernelScope(async () => {
      const variants = Array.from(wanted.variants, (j) => region.variants[j]);
      return [variants, runFit(await reader.design(region.expressed, variants), wanted, phenotype, options)];
    });
  const first = await fit(fits.first);
  const again = fits.after(first[1]);
  return again ? fit(again) : first;
}

export const handler: Handler<'twas ctwas-individual'> = {
  async run(request, context) {
    const { options } = request;
    givenPriors(options);
    if (options.maxSnpRegion !== undefined && options.maxSnpRegion < Infinity && options.thin === 1)
      context.warn('--max-snp-region has no effect without --thin.');
    const losses = new Losses();
    const index = await Partition.read(regionsPath(request));
    const cohort = await readCohort(request, losses, context);
    const regions = await assembleRegions(cohort, index, losses, context);
    const sizes = [
      sum(regions.map(({ expressed }) => expressed.length)),
      sum(regions.map(({ variants }) => variants.length)),
    ];
    if (sizes.includes(0)) {
      const cause = `no ${sizes[1] ? 'gene' : 'variant'} that varies lies in a region; check the chromosomes and the genome build.`;
      throw badFile('NO_SHARED_VARIANTS', index, cause);
    }
    const plans = planRegions(
      regions.map(({ marginals }) => marginals),
      options,
    );
    const priors = estimateIndividualPriors(
      plans.map(({ thinned }) => thinned),
      cohort.phenotype,
      options,
    );
    writePriors(priors, context);

    const tables = new FitTables(context);
    const [failed, unfinished]: string[][] = [[], []];
    for (const [i, region] of regions.entries()) {
      try {
        const [variants, fit] = await fitRegion(region, fitsOfRegion(plans[i], priors, options), cohort, options);
        tables.add(region, variants, fit);
        if (!fit.converged) unfinished.push(region.name);
      } catch (error) {
        if (!isLastingRefusal(error) || failed.push(region.name) === regions.length) throw error;
        context.warn(`The region ${region.name} could not be fine-mapped. ${error.message}`);
      }
      context.progress('Fine-mapping', i + 1, regions.length);
    }
    tables.close();
    if (unfinished.length)
      context.warn(`SuSiE did not converge in ${plural(unfinished.length, 'region')}, such as ${unfinished[0]}.`);
    return {
      nSamples: cohort.phenotype.y.length,
      nRegions: regions.length,
      nRegionsEstimation: priors.regionsUsed,
      groups: GROUPS.map((group, k) => ({
        group,
        size: sizes[k],
        prior: priors.prior[k],
        priorVar: priors.variance[k],
      })),
      failedRegions: failed,
      dropped: losses.counts,
    };
  },
};
