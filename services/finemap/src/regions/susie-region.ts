import type { SusieRssOptions } from '@locusmesh/contracts';
import type { SummaryFit } from '@locusmesh/finemap';
import { LdMismatch } from '@locusmesh/finemap/core';
import { type RssStatistics, fitRss, effectName } from '@locusmesh/finemap/susie';
import { writeSusieOutputs } from '../susie/outputs';
import type { RegionData, RegionResult } from './region-method';

/** One effect needs no LD, and so stands where SuSiE refuses the LD. */
function fitOrFallBack({ ld }: RegionData, statistics: RssStatistics): [SummaryFit, RegionResult['status']] {
  try {
    const fit = fitRss(ld, statistics);
    return [fit, fit.converged ? 'ok' : 'not_converged'];
  } catch (error) {
    if (!(error instanceof LdMismatch)) throw error;
    const scaledPriorVariance = statistics.scaledPriorVariance?.slice(0, 1);
    const fit = fitRss(ld, { ...statistics, L: 1, scaledPriorVariance, checkPrior: false, refine: false });
    fit.warnings.push(
      `The LD does not match the statistics, so a single effect was fitted. ${error.symptom}. ${error.evidence}`,
    );
    return [fit, 'single_effect'];
  }
}

export function susieRegion(data: RegionData, settings: SusieRssOptions): RegionResult {
  const { locus, z, n, output } = data;
  const statistics = { ...settings, ...settings.options, L: settings.options.l, z, n, ids: locus.ids };
  const [fit, status] = fitOrFallBack(data, statistics);
  return {
    status,
    warnings: fit.warnings,
    pip: fit.pip,
    sets: fit.sets.map(({ effect, members, minAbsCorr }) => ({ name: effectName(effect), members, minAbsCorr })),
    summary: { message: 'SusieRssResponse', response: { fit: writeSusieOutputs(fit, locus, output) } },
  };
}
