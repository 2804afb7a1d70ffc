// What the SuSiE commands do alike, before and after the fit.
import type { FrequencyFilter, SusieFiles, SusieOptions as OptionFlags, SusieSummary } from '@locusmesh/contracts';
import { badFile, badInput, plural } from '@locusmesh/errors';
import { type SusieOptions, type SusieStart, predictSusie } from '@locusmesh/finemap';
import { type Labels, positionsOf, readVectorFor, writeColumns } from '@locusmesh/formats';
import { readSampleTable } from '@locusmesh/formats/sample-matrix';
import type { Context } from '@locusmesh/runtime';
import type { Locus } from '../locus';
import { type AnyFit, writeSusieOutputs } from './outputs';
import { readEarlierFit, readStartingCoefficients } from './starts';

const SHOWN_MEMBERS = 5;

export function readOptionalVector(
  variants: Labels,
  path: string | undefined,
  name: string,
): Promise<Float64Array> | undefined {
  return path === undefined ? undefined : readVectorFor(variants, path, name);
}

function readStart({ sInit, initCoef }: SusieFiles, variants: Labels): Promise<SusieStart> | undefined {
  if (sInit && initCoef) throw badInput('CONFLICTING_OPTIONS', 'Give --s-init or --init-coef, but not both.');
  if (sInit) return readEarlierFit(sInit, variants);
  return initCoef ? readStartingCoefficients(initCoef, variants) : undefined;
}

export async function readSusieOptions(
  { options, files }: { options: OptionFlags; files: SusieFiles },
  variants: Labels,
  context: Context,
): Promise<SusieOptions> {
  return {
    ...options,
    L: options.l,
    priorWeights: await readOptionalVector(variants, files.priorWeights, 'prior_weights'),
    start: await readStart(files, variants),
    trackFit: files.trackFit,
    onSweep(sweep, elbo) {
      context.progress('Fitting, sweep', sweep);
      if (files.verbose) context.note(`Sweep ${sweep}: the ELBO is ${elbo}.`);
    },
  };
}

/** The indices of the variants that are common enough. */
export async function commonVariants(filter: FrequencyFilter, variants: Labels, context: Context): Promise<number[]> {
  const all = [...variants.ids.keys()];
  if (filter.maf === undefined) {
    if (filter.mafThresh > 0) throw badInput('MISSING_OPTION', '--maf-thresh needs the frequencies, in --maf.');
    return all;
  }
  const frequencies = await readVectorFor(variants, filter.maf, 'maf');
  const kept = all.filter((j) => frequencies[j] > filter.mafThresh);
  if (!kept.length)
    throw badFile('NO_VARIANTS', { path: filter.maf }, `no maf is above ${filter.mafThresh}; lower --maf-thresh.`);
  const lost = all.length - kept.length;
  if (lost) context.note(`Left out ${plural(lost, 'variant')} whose maf is missing or at most ${filter.mafThresh}.`);
  return kept;
}

async function writePredictions(fit: AnyFit, locus: Locus, path: string, context: Context): Promise<void> {
  const table = await readSampleTable(path);
  const coef = new Float64Array(table.columnNames.length);
  for (const [j, column] of positionsOf(locus, { path, ids: table.columnNames }).entries()) coef[column] += fit.coef[j];
  if (fit.intercept === undefined) context.warn('The intercept is unknown, so the predictions take it as 0.');
  const predicted = predictSusie({ coef, intercept: fit.intercept }, table.matrix);
  writeColumns(context.output('predictions.tsv'), { id: table.ids, predicted });
}

function tellSets({ sets, droppedSets, p }: SusieSummary, context: Context): void {
  context.headline(`${plural(sets.length, 'credible set')} among ${plural(p, 'variant')}.`);
  for (const { cs, variants, pips } of sets) {
    const ranked = [...pips.keys()].sort((a, b) => pips[b] - pips[a]).slice(0, SHOWN_MEMBERS);
    const more = variants.length > ranked.length ? `, and ${variants.length - ranked.length} more` : '';
    context.headline(`${cs}: ${ranked.map((k) => `${variants[k]} (${pips[k].toFixed(2)})`).join(', ')}${more}`);
  }
  if (droppedSets.length)
    context.headline(`Left out ${plural(droppedSets.length, 'further set')}; summary.json says why.`);
}

/** Writes all that a fit gives, passes on its warnings, and returns its summary. */
export async function reportFit(fit: AnyFit, locus: Locus, files: SusieFiles, context: Context): Promise<SusieSummary> {
  for (const warning of fit.warnings) context.warn(warning);
  if (files.newx) await writePredictions(fit, locus, files.newx, context);
  const summary = writeSusieOutputs(fit, locus, (name) => context.output(name));
  tellSets(summary, context);
  return summary;
}
