import { badInput, plural } from '@locusmesh/errors';
import { type Matrix, type MatrixLike, cholesky, identity, multiply, sum, toDoubleMatrix } from '@locusmesh/math';
import { type NamedMatrix, checkedCovariance, notDefinite } from '../ud/checks';
import { type EffectTables, type ErrorAdjustments, scaleEffects } from '../ud/effects';
import { type MashColumns, columnsOf } from './contrasts';
import { dataDrivenMatrices } from './data-driven';
import { type EffectSet, type MashData, mashData, standardErrorsOf } from './mash-data';
import { refineV, startingV } from './null-correlation';
import { type RowScores, scoreRows } from './posterior';
import {
  type MashPrior,
  type PriorShape,
  automaticGrid,
  canonicalMatrices,
  checkedMatrices,
  checkedPrior,
  normalised,
  requireUsable,
} from './prior';
import { requireRoomForPosteriors, requireRoomForWeights } from './room';
import { type MashOptions, type MashSettings, settingsOf } from './settings';
import { type Significance, sharingOf, significanceOf } from './sharing';
import { type WeightsFit, fitWeights, nullBias } from './weights';

export interface MashInput extends EffectTables, ErrorAdjustments, MashOptions {
  /** The correlation of the errors. Default: I. */
  v?: MatrixLike;
  /** A second set, which gives the data-driven matrices and gets the posteriors. */
  strong?: Omit<EffectTables, 'conditions'>;
  /** Further matrices, beside the canonical and the data-driven ones. */
  ulist?: readonly NamedMatrix<MatrixLike>[];
  /** An earlier fit's prior: its matrices and grid, and with `fixg` its weights. */
  g?: MashPrior;
  /** Report A θ: a row for each combination, and a column for each condition. */
  a?: MatrixLike;
}

export interface MashFit {
  prior: MashPrior;
  v: Matrix;
  /** Of `bhat`, on its own scale, so that it can be compared across α. */
  loglik: number;
  /** With the penalty on the weights. */
  objective: number;
  /** The rows behind the data-driven matrices. */
  nSubset?: number;
  /** For the rows of `strong` if it was given, and else of `bhat`. */
  effects: RowScores;
  /** These two are absent at output level 1. */
  significance?: Significance;
  sharing?: Matrix;
  warnings: string[];
}

/** The log-likelihood with the penalty on the weights. */
export function objectiveOf(loglik: number, { pi }: MashPrior, options: MashOptions): number {
  const bias = nullBias(settingsOf(options));
  return bias ? loglik + bias * Math.log(pi[0]) : loglik;
}

function requireCompatible(input: MashInput, { fixg, alpha, ref, estimateV }: MashSettings): void {
  const { g, v, ulist, npc, flash, grid } = input;
  const conflicts: [unknown, string][] = [
    [fixg && !g, '--fixg needs a saved fit, as --g.'],
    [
      g && (ulist?.length || npc !== undefined || flash || grid?.length),
      '--g gives the matrices and the grid, so it goes with none of --Ulist, --ud, --npc, --flash and --grid.',
    ],
    [v && estimateV, 'Give --V or --estimate-V, not both.'],
    [ref !== undefined && alpha !== 0, '--ref needs --alpha 0.'],
    [ref !== undefined && estimateV === 'em', '--estimate-V em does not go with --ref; use simple, or give --V.'],
    [!Number.isFinite(alpha), '--alpha must be finite.'],
  ];
  for (const [isMet, message] of conflicts) if (isMet) throw badInput('CONFLICTING_OPTIONS', message);
}

function effectSet(tables: EffectTables & ErrorAdjustments, alpha: number): EffectSet {
  const set = { ...scaleEffects(tables, alpha), ids: tables.ids };
  if (!set.x.data.length) throw badInput('TOO_FEW_ROWS', 'Bhat is empty.');
  return set;
}

function strongSet(input: MashInput, order: number, alpha: number, warnings: string[]): EffectSet | undefined {
  const { strong, shat, pval, df, conditions, zeroShatReset, zeroBhatShatReset } = input;
  if (!strong) return undefined;
  if (strong.shat === undefined && typeof (pval ?? shat) === 'object') {
    throw badInput('MISSING_OPTION', '--Bhat has standard errors of its own, so --strong-Bhat needs --strong-Shat.');
  }
  if (typeof df === 'object') warnings.push('A table of --df is for --Bhat alone, so --strong-Shat was used as it is.');
  const adjustments = { zeroShatReset, zeroBhatShatReset, df: typeof df === 'number' ? df : undefined };
  const set = effectSet({ ...strong, ...adjustments, shat: strong.shat ?? shat, conditions }, alpha);
  if (set.x.columns === order) return set;
  throw badInput('SIZES_DIFFER', `The strong set has ${plural(set.x.columns, 'condition')}, but Bhat has ${order}.`);
}

function givenV(given: MatrixLike | undefined, order: number): Matrix {
  const v = given ? checkedCovariance(given, order, 'V') : identity(order);
  if (!cholesky(v)) throw notDefinite('V');
  return v;
}

function combinationsOf(given: MatrixLike | undefined, { reported, contrasts }: MashColumns): Matrix | undefined {
  if (!given) return contrasts?.completion;
  const a = toDoubleMatrix(given, 'A');
  if (a.columns !== reported.length || !a.data.every(Number.isFinite)) {
    throw badInput('BAD_OPTION', `A needs a finite number for each of the ${reported.length} conditions in every row.`);
  }
  return contrasts?.completion ? multiply(a, contrasts.completion) : a;
}

/** The matrices and grid of a new prior. What is known of its size is checked before any matrix is learnt from `source`. */
function newShape(
  data: MashData,
  source: MashData,
  given: NamedMatrix[],
  { settings, warnings }: { settings: MashSettings; warnings: string[] },
): { shape: PriorShape; nSubset?: number } {
  const { npc, normalizeU, usepointmass, gridmult } = settings;
  const grid = settings.grid?.length ? [...settings.grid] : automaticGrid(data.x, standardErrorsOf(data), gridmult);
  const principal = npc === undefined ? 0 : Math.min(npc, data.x.columns) + 1;
  requireRoomForWeights(data.x, Number(usepointmass) + (given.length + principal) * grid.length);
  const { matrices: learnt, nSubset } = dataDrivenMatrices(source, settings, warnings);
  const matrices = [...given, ...learnt];
  const shape = { matrices: normalizeU ? matrices.map(normalised) : matrices, grid, usepointmass };
  requireUsable(shape);
  return { shape, nSubset };
}

/** Multivariate adaptive shrinkage (Urbut et al. 2019). */
export function mash(input: MashInput): MashFit {
  const settings = settingsOf(input);
  requireCompatible(input, settings);
  const warnings: string[] = [];
  const set = effectSet(input, settings.alpha);
  const order = set.x.columns;
  const strong = strongSet(input, order, settings.alpha, warnings);
  const columns = columnsOf(
    input.conditions ?? Array.from({ length: order }, (_, j) => `condition_${j + 1}`),
    settings.ref,
  );
  const combinations = combinationsOf(input.a, columns);
  requireRoomForPosteriors((strong ?? set).x.rows, combinations?.rows ?? columns.fitted.length, settings);
  const under = (v: Matrix, effects = set): MashData => mashData(effects, v, columns.contrasts);

  const start = settings.estimateV ? startingV(set, settings, warnings) : givenV(input.v, order);
  const g = input.g && checkedPrior(input.g, columns.fitted.length);
  const ulist = checkedMatrices(input.ulist ?? [], columns.fitted.length);
  const given = g ? [] : [...canonicalMatrices(settings.covMethods, columns.fitted), ...ulist];
  const { shape, nSubset } = g
    ? { shape: g, nSubset: undefined }
    : newShape(under(start), under(start, strong), given, { settings, warnings });
  if (nSubset === undefined && (settings.subset || settings.subsetLfsr !== undefined)) {
    warnings.push('The subset was not used, as only --npc and --flash learn from it.');
  }
  if (!shape.usepointmass && !settings.fixg && nullBias(settings)) {
    warnings.push(
      'Without a point mass, nullbiased favours the first matrix at the first scale; consider --prior uniform.',
    );
  }

  const fitUnder = (v: Matrix): WeightsFit => {
    if (!g || !settings.fixg) return fitWeights(under(v), shape, settings);
    // Where the posteriors are of the same rows, they bring the log-likelihood with them.
    const isNeeded = strong || settings.estimateV === 'em';
    const loglik = isNeeded ? sum(scoreRows(under(v), g, { ...settings, outputlevel: 1 }).loglik) : NaN;
    return { prior: g, loglik, converged: true };
  };
  const fit = settings.estimateV === 'em' ? refineV(set, start, fitUnder, settings) : { ...fitUnder(start), v: start };
  if (!fit.converged) warnings.push('The mixture weights did not converge.');

  const { prior, v } = fit;
  const effects = scoreRows(under(v, strong), prior, settings, combinations);
  const loglik = strong ? fit.loglik : sum(effects.loglik);
  const significance = effects.posterior && significanceOf(effects.posterior, settings);
  const sharing = significance && sharingOf(significance);
  return {
    prior,
    v,
    loglik,
    objective: objectiveOf(loglik, prior, input),
    nSubset,
    effects,
    significance,
    sharing,
    warnings,
  };
}
