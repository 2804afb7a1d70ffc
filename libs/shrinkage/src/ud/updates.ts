// The M-step for one component.
import { type Matrix, dot, identity, multiply, rowOf, symmetricEigen } from '@locusmesh/math';
import { added, fromEigen, invertDefinite, matrixOf, outer, sandwich, scaled } from '@locusmesh/math/small-matrices';
import { CommonEvidence } from './common-errors';
import { EIGENVALUE_FLOOR, type UdComponent, leadingFactor } from './components';
import { type Evidence, LEAST_COUNT } from './evidence';
import { bestScale, penalisedEigenvalue } from './penalty';
import type { UdSettings } from './settings';

type Change = Partial<Pick<UdComponent, 'matrix' | 'scale'>>;

const GREATEST_SCALE = 1e6;
const MOST_ROOT_STEPS = 100;
const SCALE_TOLERANCE = 1e-11;

/** Extreme deconvolution (Bovy et al. 2011): the mean posterior second moment. */
export function deconvolved(u: Matrix, evidence: Evidence): Matrix {
  return added(u, sandwich(u, evidence.score(u)), 1 / evidence.count);
}

/** Where a slope that is positive at 0 comes down to zero, by the Illinois method from a bracket around `guess`. */
function zeroOfSlope(slope: (s: number) => number, guess: number): number {
  let [low, atLow] = [0, slope(0)];
  if (!(atLow > 0)) return 0;
  let high = Math.min(guess || 1, GREATEST_SCALE);
  let atHigh = slope(high);
  while (atHigh > 0) {
    if (high === GREATEST_SCALE) return high;
    [low, atLow, high] = [high, atHigh, Math.min(2 * high, GREATEST_SCALE)];
    atHigh = slope(high);
  }
  for (let step = 0, side = 0; step < MOST_ROOT_STEPS && atHigh < 0 && high - low > SCALE_TOLERANCE * high; step++) {
    const s = (low * atHigh - high * atLow) / (atHigh - atLow);
    const at = slope(s);
    if (at > 0) [low, atLow, atHigh, side] = [s, at, side > 0 ? atHigh / 2 : atHigh, 1];
    else [high, atHigh, atLow, side] = [s, at, side < 0 ? atLow / 2 : atLow, -1];
  }
  return high;
}

function updateScaled({ shape, matrix, scale }: UdComponent, evidence: Evidence, settings: UdSettings): Change {
  if (!shape || settings.scaledUpdate === 'none') return { matrix };
  const slope = (s: number): number => dot(evidence.score(scaled(shape, s)).data, shape.data);
  const byFactorAnalysis = (): number => {
    const { values } = symmetricEigen(evidence instanceof CommonEvidence ? evidence.whitening.whiten(shape) : shape);
    const rank = values.filter((value) => value > EIGENVALUE_FLOOR).length;
    return rank ? Math.max(0, scale + (scale * scale * slope(scale)) / (rank * evidence.count)) : scale;
  };
  const next = settings.scaledUpdate === 'em' ? zeroOfSlope(slope, scale) : byFactorAnalysis();
  return { scale: next, matrix: scaled(shape, next) };
}

function updateRank1({ matrix }: UdComponent, evidence: Evidence, { rank1Update, minval }: UdSettings): Change {
  if (rank1Update === 'none') return {};
  if (rank1Update === 'fa' || !(evidence instanceof CommonEvidence)) {
    return { matrix: outer(evidence.nextFactor(leadingFactor(matrix))) };
  }
  const { whitening, secondMoments } = evidence;
  const { values, vectors } = symmetricEigen(whitening.whiten(secondMoments));
  const last = values.length - 1;
  const direction = whitening.restoreVector(rowOf(vectors, last));
  return { matrix: scaled(outer(direction), Math.max(values[last] - 1, minval)) };
}

/** Truncated eigenvalue decomposition (Yang et al. 2024). */
function truncated(scale: number, evidence: CommonEvidence, settings: UdSettings): Change {
  const { whitening, secondMoments, count } = evidence;
  const { values: moments, vectors } = symmetricEigen(whitening.whiten(secondMoments));
  const values = moments.map((d) =>
    settings.lambda ? penalisedEigenvalue(d, count, scale, settings) : Math.max(d - 1, settings.minval),
  );
  const matrix = fromEigen({ values, vectors: multiply(vectors, whitening.root, { transposeB: true }) });
  return { matrix, scale: settings.lambda ? bestScale(values, settings) : scale };
}

function factorAnalysed(u: Matrix, { whitening, secondMoments }: CommonEvidence): Matrix {
  const order = u.rows;
  const { values, vectors } = symmetricEigen(whitening.whiten(u));
  const kept = [...values.keys()].filter((j) => values[j] > EIGENVALUE_FLOOR);
  // The columns of Q are orthogonal, so Σ = (Q'Q + I)⁻¹ is diagonal.
  const variances = kept.map((j) => 1 / (1 + values[j]));
  const gain = matrixOf(order, kept.length, (i, k) => {
    return vectors.data[kept[k] * order + i] * Math.sqrt(values[kept[k]]) * variances[k];
  });
  const cross = multiply(whitening.whiten(secondMoments), gain);
  const moments = multiply(gain, cross, { transposeA: true });
  for (const [k, variance] of variances.entries()) moments.data[k * kept.length + k] += variance;
  const q = multiply(cross, invertDefinite(moments) as Matrix);
  return whitening.restore(added(multiply(q, q, { transposeB: true }), identity(order), EIGENVALUE_FLOOR));
}

function updateUnconstrained({ matrix, scale }: UdComponent, evidence: Evidence, settings: UdSettings): Change {
  const { unconstrainedUpdate: update, lambda } = settings;
  if (update === 'none') return {};
  if (!(evidence instanceof CommonEvidence) || (update === 'ed' && !lambda)) {
    return { matrix: deconvolved(matrix, evidence) };
  }
  if (update === 'ted') return truncated(scale, evidence, settings);
  if (update === 'fa') return { matrix: factorAnalysed(matrix, evidence) };
  const { whitening, count } = evidence;
  const share = lambda / (count + lambda);
  const next = added(scaled(deconvolved(matrix, evidence), 1 - share), whitening.v, share * scale);
  return { matrix: next, scale: bestScale(symmetricEigen(whitening.whiten(next)).values, settings) };
}

const UPDATES = { scaled: updateScaled, rank1: updateRank1, unconstrained: updateUnconstrained };

export function updatedComponent(component: UdComponent, evidence: Evidence, settings: UdSettings): UdComponent {
  if (evidence.count <= Math.max(LEAST_COUNT, settings.updateThreshold)) return component;
  return { ...component, ...UPDATES[component.type](component, evidence, settings) };
}
