import type { SusieRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { type IndividualFit, susie } from '@locusmesh/finemap';
import { genotypeDesign } from '@locusmesh/finemap/core';
import { type AdjustedTrait, fitIndividuals, usableSamples } from '@locusmesh/finemap/susie';
import { type LabelledVector, type Labels, positionsOf, writeColumns } from '@locusmesh/formats';
import { readSampleColumn, readSampleTable } from '@locusmesh/formats/sample-matrix';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import type { Context, Handler } from '@locusmesh/runtime';
import { type Locus, pick } from '../locus';
import { readSusieOptions, reportFit } from './common';

interface Fitted {
  fit: IndividualFit;
  locus: Locus;
  samples: Labels;
}

async function readCovariates(path: string, samples: Labels): Promise<ArrayLike<number>[]> {
  const table = await readSampleTable(path, { mayBeMissing: true });
  const { columns, data } = table.matrix;
  return Array.from(positionsOf(samples, table), (row) => data.subarray(row * columns, (row + 1) * columns));
}

/** The trait and its covariates in the order of `samples`, with the settings of the fit. */
async function traitFor(
  { samples, locus }: Omit<Fitted, 'fit'>,
  trait: LabelledVector,
  request: SusieRequest,
  context: Context,
): Promise<AdjustedTrait> {
  const y = Float64Array.from(positionsOf(samples, trait), (i) => trait.values[i]);
  const covariates = request.covariates === undefined ? undefined : await readCovariates(request.covariates, samples);
  const gap = covariates?.findIndex((row, i) => !Number.isNaN(y[i]) && !Array.from(row).every(Number.isFinite)) ?? -1;
  if (gap >= 0) {
    const cause = `a covariate of ${quote(samples.ids[gap])} is missing; fill it in, or leave the sample out.`;
    throw badFile('MISSING_VALUE', { path: request.covariates ?? '' }, cause);
  }
  const options = await readSusieOptions(request, locus, context);
  return { ...request.trait, ...options, standardize: request.standardize, y, covariates };
}

async function fitMatrix(
  path: string,
  trait: LabelledVector,
  request: SusieRequest,
  context: Context,
): Promise<Fitted> {
  const table = await readSampleTable(path);
  if (table.ids.length !== trait.ids.length) {
    const cause = `it has ${plural(trait.ids.length, 'sample')}, but ${path} has ${table.ids.length}.`;
    throw badFile('SIZES_DIFFER', trait, cause);
  }
  const named = { samples: table, locus: { path, ids: table.columnNames } };
  return { ...named, fit: susie({ ...(await traitFor(named, trait, request, context)), X: table.matrix }) };
}

async function fitPanel(trait: LabelledVector, request: SusieRequest, context: Context): Promise<Fitted> {
  const { PanelRegion } = await import('../panel/panel-region');
  const region = await PanelRegion.open(request.genotypes, request.region);
  const shared = region.samplesAmong(trait, context);
  const all = [...Array(region.variants.count).keys()];
  region.requireOneChromosome(all);
  const named = {
    samples: { path: region.panel.path, ids: pick(region.panel.sampleIds, shared) },
    locus: {
      path: region.panel.path,
      ids: all.map((i) => region.variants.id(i)),
      sites: all.map((i) => region.site(i)),
    },
  };
  const input = await traitFor(named, trait, request, context);
  const usable = usableSamples(input);
  const inPanel = usable.map((i) => shared[i]);
  const genotypes = Array<Genotypes>(all.length);
  await region.panel.forEachGenotypes(region.variants, undefined, (everyone, j) => {
    genotypes[j] = new Genotypes(inPanel.length).takeSamples(everyone, inPanel);
  });
  const gappy = genotypes.filter((variant) => variant.moments().called < inPanel.length).length;
  if (gappy) context.note(`Missing calls of ${plural(gappy, 'variant')} took the variant's mean.`);
  return { ...named, fit: fitIndividuals(genotypeDesign(genotypes), usable, input) };
}

export const handler: Handler<'finemap susie'> = {
  async run(request, context) {
    const { bfile, pfile, vcf } = request.genotypes;
    if ([request.x, bfile, pfile, vcf].filter(Boolean).length !== 1) {
      throw badInput('MISSING_OPTION', 'Give the genotypes in exactly one way: --X, --bfile, --pfile or --vcf.');
    }
    if (request.x && request.region)
      throw badInput('CONFLICTING_OPTIONS', '--region needs a panel, as --X has no positions.');
    const trait = await readSampleColumn(request.y, 'y');
    const { fit, locus, samples } = await (request.x
      ? fitMatrix(request.x, trait, request, context)
      : fitPanel(trait, request, context));
    writeColumns(context.output('fitted.tsv'), { id: pick(samples.ids, fit.samples), fitted: fit.fitted });
    return { fit: await reportFit(fit, locus, request.files, context), n: fit.samples.length };
  },
};
