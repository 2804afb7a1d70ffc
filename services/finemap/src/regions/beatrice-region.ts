import type { BeatriceOptions } from '@locusmesh/contracts';
import { beatriceRequestDefaults } from '@locusmesh/contracts/defaults';
import { beatriceOnPanel } from '@locusmesh/finemap/beatrice';
import { ldAmong } from '@locusmesh/finemap/core';
import { effectName } from '@locusmesh/finemap/susie';
import { writeBeatriceOutputs } from '../beatrice/outputs';
import type { RegionData, RegionResult } from './region-method';

export function beatriceRegion(
  { locus, z, n, ld, samples, output }: RegionData,
  options: BeatriceOptions,
): RegionResult {
  const fit = beatriceOnPanel(ld, samples, { ...options, z, n });
  const response = writeBeatriceOutputs(fit, locus, { ...options, getCred: true, marked: [] }, output);
  return {
    status: 'ok',
    // A panel's LD is all but always regularised, so that is no news. The summary has the shift.
    warnings: n === undefined ? [`No sample size was given, so BEATRICE took ${beatriceRequestDefaults.n}.`] : [],
    pip: fit.pip,
    sets: fit.sets.map(({ members }, set) => ({
      name: effectName(set),
      members: members.toSorted((a, b) => a - b),
      minAbsCorr: ldAmong(ld, members).data.reduce((least, r) => Math.min(least, Math.abs(r)), 1),
    })),
    summary: { message: 'BeatriceResponse', response },
  };
}
