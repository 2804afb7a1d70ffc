import type { SusieRssRequest, SusieRssResponse } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { susieRss } from '@locusmesh/finemap';
import { designLd, genotypeDesign } from '@locusmesh/finemap/core';
import { type RssStatistics, fitRss } from '@locusmesh/finemap/susie';
import { readSquareMatrixFor, readVector, shrinkSquareMatrix } from '@locusmesh/formats';
import type { Context, Handler } from '@locusmesh/runtime';
import { type Locus, partOf, pick, requireOneLd } from '../locus';
import { commonVariants, readOptionalVector, readSusieOptions, reportFit } from './common';

/** `values` are the z-scores or the effects, whichever the request gives. */
async function statisticsOf(
  request: SusieRssRequest,
  locus: Locus,
  values: number[],
  context: Context,
): Promise<RssStatistics> {
  const { settings, files, n, varY } = request;
  return {
    ...settings,
    ...(await readSusieOptions({ options: settings.options, files }, locus, context)),
    ...(request.z ? { z: values } : { bhat: values, shat: await readOptionalVector(locus, request.shat, 'shat') }),
    ids: locus.ids,
    n,
    varY,
  };
}

interface Source {
  path: string;
  column: string;
}

async function onMatrix(
  source: Source,
  path: string,
  request: SusieRssRequest,
  context: Context,
): Promise<SusieRssResponse> {
  const variants = await readVector(source.path, source.column);
  const kept = await commonVariants(request.filter, variants, context);
  const locus = partOf(variants, kept);
  const statistics = await statisticsOf(request, locus, pick(variants.values, kept), context);
  const ld = shrinkSquareMatrix(await readSquareMatrixFor(variants, path), kept);
  return { fit: await reportFit(susieRss({ ...statistics, ...request.check, ld }), locus, request.files, context) };
}

async function onPanel(source: Source, request: SusieRssRequest, context: Context): Promise<SusieRssResponse> {
  const { matchToPanel } = await import('../panel/match-to-panel');
  const matched = await matchToPanel(source, request, context);
  const kept = await commonVariants(request.filter, matched.locus, context);
  const locus = partOf(matched.locus, kept);
  const statistics = await statisticsOf(request, locus, pick(matched.values, kept), context);
  const fit = fitRss(designLd(genotypeDesign(pick(matched.genotypes, kept))), statistics);
  return { fit: await reportFit(fit, locus, request.files, context), panelMatch: matched.counts };
}

export const handler: Handler<'finemap susie-rss'> = {
  run(request, context) {
    const { z, bhat, shat, ld } = request;
    const path = z ?? bhat;
    if (path === undefined || (z ? bhat || shat : !shat)) {
      throw badInput('MISSING_OPTION', 'Give either --z, or --bhat with --shat.');
    }
    requireOneLd(request);
    const source = { path, column: z ? 'z' : 'bhat' };
    return ld ? onMatrix(source, ld, request, context) : onPanel(source, request, context);
  },
};
