import { withKernelScope } from '@locusmesh/math';
import { binned, rowsToEndOn } from '../normal-means/bins';
import {
  type Components,
  componentsAround,
  geometricWidths,
  nullBiased,
  requireGridSize,
} from '../normal-means/components';
import { type MixtureFit, fitMixture } from '../normal-means/fit-mixture';
import type { Observations } from '../normal-means/observations';
import type { Mixture, NormalMixture, Prior } from '../normal-means/prior';
import { fitDeconvolver } from './deconvolver';
import { FAMILIES } from './families';
import { defaultWidths, evenGrid } from './grids';
import type { EbnmSettings, FittedPrior } from './options';
import { fitParametric, requireEqualErrors } from './parametric';
import { likeliestMode } from './search';

/** The solver's tolerance is for each row, and on the objective rather than on a parameter. */
const WEIGHT_TOLERANCE = 1e-3;

function scalesAround(mode: number, rows: Observations, { priorFamily, scale, gridmult }: EbnmSettings): Components {
  const { components: kind = 'normal' } = FAMILIES[priorFamily];
  if (scale) {
    requireGridSize(scale.length, 'step in --scale');
    return componentsAround(mode, kind === 'normal' || scale.includes(0) ? scale : [0, ...scale], kind);
  }
  if (gridmult === undefined) return componentsAround(mode, defaultWidths(rows, mode, kind === 'normal'), kind);
  return componentsAround(mode, [0, ...geometricWidths(rows, mode, gridmult)], kind);
}

function fitWeights(rows: Observations, settings: EbnmSettings): MixtureFit {
  const { priorFamily, mode, scale, tol, maxiter: maxIterations } = settings;
  const given = settings.gInit as Mixture | undefined;
  const nullweight = priorFamily.startsWith('unimodal') ? settings.nullweight : 1;
  const cells = binned(rows);
  const fit = (components: Components, exactRows = rowsToEndOn(rows, cells)): MixtureFit =>
    fitMixture(cells, components.mixture, {
      prior: nullBiased(components, nullweight),
      start: given?.pi,
      tolerance: WEIGHT_TOLERANCE * tol,
      maxIterations,
      exactRows,
    });
  if (given) return fit({ mixture: given, nulls: [0] });
  if (priorFamily === 'npmle') return fit({ mixture: evenGrid(rows, scale?.[0], true), nulls: [] });
  const binnedLogLikelihood = (at: number): number => fit(scalesAround(at, rows, settings), cells).logLikelihood;
  return fit(scalesAround(mode === 'estimate' ? likeliestMode(rows, binnedLogLikelihood) : mode, rows, settings));
}

/** The family's likeliest prior. `previous` is a fit to much the same rows, from which a parametric search starts. */
export function fitEbnmPrior(rows: Observations, settings: EbnmSettings, previous?: Prior): FittedPrior {
  const { priorFamily, gInit } = settings;
  if (priorFamily === 'horseshoe') requireEqualErrors(rows);
  if (gInit && settings.fixG) return { prior: gInit, df: 0, converged: true };
  if (FAMILIES[priorFamily].kind === 'parametric')
    return withKernelScope(() => fitParametric(rows, settings, previous));
  if (priorFamily === 'deconvolver') {
    const grid = (gInit as NormalMixture | undefined) ?? evenGrid(rows, settings.scale?.[0], false);
    return fitDeconvolver(rows, grid, settings);
  }
  const { prior, converged } = fitWeights(rows, settings);
  return { prior, df: prior.pi.length - 1, converged };
}
