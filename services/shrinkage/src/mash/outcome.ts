import { writeFileSync } from 'node:fs';
import type { MashOptions, MashResponse } from '@locusmesh/contracts';
import { plural } from '@locusmesh/errors';
import type { Matrix } from '@locusmesh/math';
import { sharingHeatMap } from '@locusmesh/report/heat-maps';
import type { Context } from '@locusmesh/runtime';
import { type MashPrior, objectiveOf } from '@locusmesh/shrinkage/mash';
import { writeConditionMatrix } from '../ud/tables';
import type { Model } from './model';
import { MASH_FORMAT_VERSION, writeMashPrior } from './saved-fit';

/** What is left to report once the tables of effects are written. */
export interface Outcome extends Pick<MashResponse, 'n' | 'loglik' | 'strongLoglik' | 'nSubset' | 'nSignificant'> {
  prior: MashPrior;
  v: Matrix;
  sharing?: Matrix;
}

const SHARING_DIGITS = 10;

export function reportOutcome(
  { prior, v, sharing, ...figures }: Outcome,
  model: Model,
  options: MashOptions,
  context: Context,
): MashResponse {
  writeMashPrior(prior, model.fitted, context);
  writeConditionMatrix(context.output('V.tsv'), model.conditions, v);
  if (sharing) {
    writeConditionMatrix(context.output('sharing.tsv'), model.reported, sharing, SHARING_DIGITS);
    writeFileSync(context.output('sharing.svg'), sharingHeatMap(model.reported, sharing));
  }
  const { loglik, nSignificant } = figures;
  const found =
    nSignificant === undefined ? '' : `; ${plural(nSignificant, 'row')} with an lfsr below ${options.lfsrThresh}`;
  context.headline(`${plural(prior.pi.length, 'component')}; log-likelihood ${loglik.toFixed(2)}${found}.`);
  return {
    ...figures,
    formatVersion: MASH_FORMAT_VERSION,
    alpha: options.alpha,
    grid: prior.grid,
    nComponents: prior.pi.length,
    objective: objectiveOf(loglik, prior, options),
  };
}
