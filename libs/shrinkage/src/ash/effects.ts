import { badInput, plural } from '@locusmesh/errors';
import { type Observations, asDoubles, isWithinReach, perRow } from '../normal-means/observations';

export interface AshData {
  /** NaN where missing. */
  betahat: ArrayLike<number>;
  /** One for each estimate, or one for all. A row with 0 is exact, and one with NaN or ∞ tells nothing. */
  sebetahat: ArrayLike<number> | number;
  /** Each row's weight in the fit. */
  weights?: ArrayLike<number>;
}

export interface Effects {
  betahat: Float64Array;
  sebetahat: Float64Array;
  isUsable: Uint8Array;
  /** The usable rows, divided by seᵅ. */
  usable: Observations;
  warnings: string[];
}

function usableRows({ x, s, weights }: Observations, isUsable: Uint8Array, count: number, alpha: number): Observations {
  if (count === x.length && alpha === 0) return { x, s, weights };
  const rows = { x: new Float64Array(count), s: new Float64Array(count), weights: weights && new Float64Array(count) };
  for (let i = 0, at = 0; i < x.length; i++) {
    if (!isUsable[i]) continue;
    rows.x[at] = x[i] / s[i] ** alpha;
    rows.s[at] = s[i] ** (1 - alpha);
    if (weights && rows.weights) rows.weights[at] = weights[i];
    at++;
  }
  return rows;
}

export function checkedEffects(data: AshData, alpha: number): Effects {
  const betahat = asDoubles(data.betahat);
  const n = betahat.length;
  const [sebetahat, weights] = [perRow(data.sebetahat, n), data.weights && asDoubles(data.weights)];
  for (const [name, { length }] of Object.entries({ sebetahat, weights: weights ?? betahat })) {
    if (length !== n) throw badInput('LENGTHS_DIFFER', `betahat has ${plural(n, 'value')}, but ${name} has ${length}.`);
  }
  const isUsable = new Uint8Array(n);
  let [count, exact, totalWeight] = [0, 0, 0];
  for (let i = 0; i < n; i++) {
    if (sebetahat[i] < 0) throw badInput('NEGATIVE_SE', `Row ${i + 1} has a negative standard error, ${sebetahat[i]}.`);
    if (!Number.isFinite(betahat[i]) || !Number.isFinite(sebetahat[i])) continue;
    if (sebetahat[i] === 0) {
      exact++;
      continue;
    }
    if (!isWithinReach(betahat[i], sebetahat[i])) {
      throw badInput('OUT_OF_RANGE', `Row ${i + 1} has an estimate, standard error or z-score beyond 1e±150.`);
    }
    const weight = weights ? weights[i] : 1;
    if (!(weight >= 0 && weight < Infinity)) {
      throw badInput('BAD_WEIGHT', `Row ${i + 1} has the weight ${weight}, but needs a number of at least 0.`);
    }
    isUsable[i] = 1;
    totalWeight += weight;
    count++;
  }
  if (totalWeight === 0) {
    const message = 'No row is usable: each has a missing value, a standard error of zero or infinity, or no weight.';
    throw badInput('NO_USABLE_ROWS', message);
  }
  const vague = n - count - exact;
  const warnings = [];
  if (exact) warnings.push(`Standard errors of zero, in ${plural(exact, 'row')}, are taken as exact and not fitted.`);
  if (vague) warnings.push(`The prior is given for ${plural(vague, 'row')} with a missing or infinite value.`);
  const usable = usableRows({ x: betahat, s: sebetahat, weights }, isUsable, count, alpha);
  return { betahat, sebetahat, isUsable, usable, warnings };
}
