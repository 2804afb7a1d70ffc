import { badInput } from '@locusmesh/errors';
import { type FloatArray, type Matrix, combineRows, kernelVector, sum } from '@locusmesh/math';

const FIRST_COMPONENTS = 12;
/** A row whose density is below this share of its best likelihood brings its best component into the start. */
const POOR_COVER = 1e-6;

function densityOf({ columns, data }: Matrix<FloatArray>, row: number, support: number[], pi: Float64Array): number {
  let density = 0;
  for (let j = 0; j < support.length; j++) density += pi[support[j]] * data[row * columns + support[j]];
  return density;
}

const supportOf = (pi: Float64Array): number[] => [...pi.keys()].filter((k) => pi[k] > 0);

export function densitiesOf(likelihoods: Matrix<FloatArray>, pi: Float64Array): Float64Array {
  const support = supportOf(pi);
  return new Float64Array(likelihoods.rows).map((_, i) => densityOf(likelihoods, i, support, pi));
}

/** Each row's likeliest component. */
function bestComponents({ rows, columns, data }: Matrix<FloatArray>, rowWeights: Float64Array): Int32Array {
  const best = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    let largest = 0;
    let total = 0;
    for (let k = 0; k < columns; k++) {
      const value = data[i * columns + k];
      total += value;
      if (!(value > largest)) continue;
      largest = value;
      best[i] = k;
    }
    if (!Number.isFinite(total) || (largest === 0 && rowWeights[i] > 0)) {
      throw badInput('NO_LIKELIHOOD', `Row ${i + 1} has no finite, positive likelihood under the mixture.`);
    }
  }
  return best;
}

/** The components that the rows favour most, by something like a step of EM from equal weights. */
function favoured(likelihoods: Matrix<FloatArray>, rowWeights: Float64Array, best: Int32Array): Float64Array {
  const { columns, data } = likelihoods;
  const scores = kernelVector(columns);
  const shares = rowWeights.map((weight, i) => weight && weight / data[i * columns + best[i]]);
  combineRows(likelihoods, shares, scores);
  const pi = new Float64Array(columns);
  const order = [...scores.keys()].sort((j, k) => scores[k] - scores[j]);
  for (const k of order.slice(0, FIRST_COMPONENTS)) pi[k] = scores[k];
  return pi;
}

/** A sparse start under which every row and every penalised component has some probability. */
export function startingWeights(
  likelihoods: Matrix<FloatArray>,
  rowWeights: Float64Array,
  counts: Float64Array,
  given?: ArrayLike<number>,
): Float64Array {
  const { rows, columns, data } = likelihoods;
  const best = bestComponents(likelihoods, rowWeights);
  const rough = given && sum(given) > 0 ? Float64Array.from(given) : favoured(likelihoods, rowWeights, best);
  const roughTotal = sum(rough);
  const pi = rough.map((weight, k) => weight / roughTotal || counts[k]);
  const support = supportOf(pi);
  for (let i = 0; i < rows; i++) {
    const k = best[i];
    if (!rowWeights[i] || densityOf(likelihoods, i, support, pi) >= POOR_COVER * data[i * columns + k]) continue;
    if (pi[k] === 0) support.push(k);
    pi[k] += 0.01;
  }
  const total = sum(pi);
  return pi.map((weight) => weight / total);
}
