import { udOptionsDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { type Matrix, maximum, sum, symmetricEigen, withKernelScope } from '@locusmesh/math';
import { added, matrixOf, sandwich } from '@locusmesh/math/small-matrices';
import { CommonErrors } from './common-errors';
import { type UdComponent, type UdStart, componentCount, startingComponents } from './components';
import type { ErrorModel, Evidence } from './evidence';
import { type Expectation, errorModelOf, expectation, requireRoomForEm } from './expectation';
import { type Observations, errorCovariance, noisyRow } from './observations';
import { penaltyOf } from './penalty';
import { type UdOptions, type UdSettings, settingsOf } from './settings';
import { type UdData, observationsOf } from './ud-data';
import { updatedComponent } from './updates';
import { Whitening } from './whitening';

export interface UdInput extends UdData, UdStart, UdOptions {
  onIteration?: (iteration: number) => void;
}

export interface UdIteration {
  loglik: number;
  loglikPenalized: number;
  /** The largest change in a weight, in an entry of a U, and in an entry of V. */
  deltaW: number;
  deltaU: number;
  deltaV: number;
}

export interface UdFit {
  components: UdComponent[];
  /** The error covariance, where all rows have the same. */
  v?: Matrix;
  /** A row's error covariance, with NaN for its missing conditions. */
  rowV(row: number): Matrix;
  /** Rows by components, at the final parameters. */
  responsibilities: Matrix;
  loglik: number;
  loglikPenalized: number;
  progress: UdIteration[];
  warnings: string[];
}

function largestChange(before: Matrix, after: Matrix): number {
  let largest = 0;
  for (let i = 0; i < before.data.length; i++) largest = Math.max(largest, Math.abs(after.data[i] - before.data[i]));
  return largest;
}

/** Moves V to the mean posterior second moment of the errors, and returns its largest change. */
function updateV(errors: CommonErrors, components: UdComponent[], evidence: Evidence[], rows: number): number {
  const { v } = errors.whitening;
  const score = components.map(({ matrix }, k) => evidence[k].score(matrix)).reduce((a, b) => added(a, b));
  errors.whitening = new Whitening(added(v, sandwich(v, score), 1 / rows));
  return largestChange(v, errors.whitening.v);
}

function totalPenalty(errors: ErrorModel, components: UdComponent[], settings: UdSettings): number {
  if (!settings.lambda || !(errors instanceof CommonErrors)) return 0;
  const penalties = components
    .filter(({ type }) => type === 'unconstrained')
    .map(({ matrix, scale }) => penaltyOf(symmetricEigen(errors.whitening.whiten(matrix)).values, scale, settings));
  return sum(penalties);
}

function rowCovariance(observations: Observations, row: number): Matrix {
  const { x, scales, v } = noisyRow(observations, row);
  return errorCovariance({ v, scales: scales.map((scale, j) => (Number.isNaN(x[j]) ? NaN : scale)) });
}

function runEm(observations: Observations, start: UdComponent[], input: UdInput): Omit<UdFit, 'warnings'> {
  const { rows } = observations.x;
  const errors = errorModelOf(observations, start.length);
  const common = errors instanceof CommonErrors ? errors : undefined;
  const settings = settingsOf(input, common !== undefined);
  const expect = (components: UdComponent[]): Expectation => {
    const [matrices, weights] = [components.map(({ matrix }) => matrix), components.map(({ weight }) => weight)];
    const step = expectation(errors, rows, matrices, weights);
    if (Number.isFinite(step.logLikelihood)) return step;
    throw badInput('NO_LIKELIHOOD', 'The log-likelihood is not finite; rescale the data to effects of about 1.');
  };
  let [components, step] = [start, expect(start)];
  const progress: UdIteration[] = [];
  while (progress.length < settings.maxiter) {
    const before = components;
    const evidence = errors.evidence(step.responsibilities);
    const deltaV = common && settings.residUpdate === 'em' ? updateV(common, before, evidence, rows) : 0;
    components = before.map((component, k) => ({
      ...updatedComponent(component, evidence[k], settings),
      weight: settings.weightsUpdate === 'em' ? evidence[k].count / rows : component.weight,
    }));
    step = expect(components);
    const loglikPenalized = step.logLikelihood - totalPenalty(errors, components, settings);
    const gain = loglikPenalized - (progress.at(-1)?.loglikPenalized ?? -Infinity);
    const deltaW = maximum(components.map(({ weight }, k) => Math.abs(weight - before[k].weight)));
    const deltaU = maximum(components.map(({ matrix }, k) => largestChange(before[k].matrix, matrix)));
    progress.push({ loglik: step.logLikelihood, loglikPenalized, deltaW, deltaU, deltaV });
    input.onIteration?.(progress.length);
    if (gain < settings.tolLik) break;
  }
  const v = common?.whitening.v;
  return {
    components,
    v,
    rowV: (row) => v ?? rowCovariance(observations, row),
    responsibilities: matrixOf(rows, components.length, (i, k) => step.responsibilities[k][i]),
    loglik: step.logLikelihood,
    loglikPenalized: progress.at(-1)?.loglikPenalized ?? step.logLikelihood,
    progress,
  };
}

/** Ultimate Deconvolution (Yang et al. 2024): fits xᵢ ~ Σₖ wₖ N(0, Uₖ + Vᵢ) by EM. */
export function ud(input: UdInput): UdFit {
  const warnings: string[] = [];
  const observations = observationsOf(input, input.alpha ?? udOptionsDefaults.alpha, warnings);
  requireRoomForEm(observations, componentCount(input));
  const start = startingComponents(input, observations.x.columns, input.seed ?? udOptionsDefaults.seed, warnings);
  return { ...withKernelScope(() => runEm(observations, start, input)), warnings };
}
