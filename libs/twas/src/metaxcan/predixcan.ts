import { badInput } from '@locusmesh/errors';
import { axpy, dot, studentLogCdf, sum, twoSidedP } from '@locusmesh/math';

export interface PredixcanInput {
  /** Each gene's predicted expression, for each person. */
  expression: readonly ArrayLike<number>[];
  /** People whose trait or covariate is NaN are left out. */
  trait: ArrayLike<number>;
  /** The trait is replaced by its residual on these, and the regression is then linear. */
  covariates?: readonly ArrayLike<number>[];
  /** Default: linear. */
  mode?: 'linear' | 'logistic';
}

/** NaN for a gene whose expression does not vary. */
export interface GeneAssociation {
  effect: number;
  se: number;
  zscore: number;
  pvalue: number;
  converged: boolean;
}

export interface PredixcanResult {
  genes: GeneAssociation[];
  nSamples: number;
  warnings: string[];
}

const MOST_NEWTON_STEPS = 100;
const UNTESTED = { effect: NaN, se: NaN, zscore: NaN, pvalue: NaN, converged: true };

function centred(values: Float64Array): Float64Array {
  const mean = sum(values) / values.length;
  return values.map((value) => value - mean);
}

/** By Gram–Schmidt, which passes over a covariate that the others already explain. */
function residualOn(covariates: Float64Array[], trait: Float64Array): Float64Array {
  const basis: Float64Array[] = [];
  const remainder = (values: Float64Array): Float64Array => {
    const rest = centred(values);
    for (const axis of basis) axpy(-dot(axis, rest), axis, rest);
    return rest;
  };
  for (const covariate of covariates) {
    const rest = remainder(covariate);
    const square = dot(rest, rest);
    if (square > 1e-20 * dot(covariate, covariate)) basis.push(rest.map((value) => value / Math.sqrt(square)));
  }
  return remainder(trait);
}

/** Both are centred. */
function linearFit(x: Float64Array, y: Float64Array): GeneAssociation {
  const [xx, xy, degrees] = [dot(x, x), dot(x, y), x.length - 2];
  const effect = xy / xx;
  const se = Math.sqrt(Math.max(0, dot(y, y) - effect * xy) / degrees / xx);
  const zscore = effect / se;
  return { effect, se, zscore, pvalue: 2 * Math.exp(studentLogCdf(-Math.abs(zscore), degrees)), converged: true };
}

function logisticFit(x: Float64Array, y: Float64Array): GeneAssociation {
  let [intercept, effect, se, converged] = [0, 0, NaN, false];
  for (let step = 0; step < MOST_NEWTON_STEPS && !converged; step++) {
    let [g0, g1, h00, h01, h11] = [0, 0, 0, 0, 0];
    for (let i = 0; i < x.length; i++) {
      const chance = 1 / (1 + Math.exp(-intercept - effect * x[i]));
      const weight = chance * (1 - chance);
      g0 += y[i] - chance;
      g1 += (y[i] - chance) * x[i];
      h00 += weight;
      h01 += weight * x[i];
      h11 += weight * x[i] * x[i];
    }
    const determinant = h00 * h11 - h01 * h01;
    if (!(determinant > 0)) break;
    const [d0, d1] = [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant];
    [intercept, effect, se] = [intercept + d0, effect + d1, Math.sqrt(h00 / determinant)];
    converged = Math.abs(d0) < 1e-8 && Math.abs(d1) < 1e-8 * Math.max(1, Math.abs(effect));
  }
  return { effect, se, zscore: effect / se, pvalue: twoSidedP(effect / se), converged };
}

/** The places of the people who count. It refuses a trait that cannot be tested. */
export function usablePeople({ trait, covariates = [], mode }: Omit<PredixcanInput, 'expression'>): number[] {
  const people = Array.from(trait, (_, i) => i).filter((i) =>
    [trait, ...covariates].every((v) => Number.isFinite(v[i])),
  );
  if (people.length < 3 || people.every((i) => trait[i] === trait[people[0]]))
    throw badInput(
      'NO_VARIANCE',
      `The trait must vary, among at least 3 people; ${people.length} have all their values.`,
    );
  const odd = people.find((i) => trait[i] !== 0 && trait[i] !== 1);
  if (mode !== 'logistic' || odd === undefined) return people;
  throw badInput(
    'NOT_BINARY',
    `--mode logistic needs a binary trait of 0 and 1, but person ${odd + 1} has ${trait[odd]}.`,
  );
}

/** The association of each gene's predicted expression with a trait, in individuals (Gamazon et al. 2015). */
export function predixcan(input: PredixcanInput): PredixcanResult {
  const { expression, trait, covariates = [], mode } = input;
  if ([...expression, ...covariates].some(({ length }) => length !== trait.length))
    throw badInput('SIZES_DIFFER', `The trait has ${trait.length} values, and so must each gene and covariate.`);
  const people = usablePeople(input);
  const take = (values: ArrayLike<number>): Float64Array =>
    new Float64Array(people.length).map((_, k) => values[people[k]]);
  const isLogistic = mode === 'logistic' && !covariates.length;
  const y = isLogistic ? take(trait) : residualOn(covariates.map(take), take(trait));
  const genes = expression.map((values) => {
    const x = take(values);
    if (x.every((value) => value === x[0])) return { ...UNTESTED };
    return isLogistic ? logisticFit(centred(x), y) : linearFit(centred(x), y);
  });
  const isOverruled = mode === 'logistic' && !isLogistic;
  const warnings = isOverruled
    ? ["With covariates the regression is linear, on the trait's residual, and not logistic."]
    : [];
  return { genes, nSamples: people.length, warnings };
}
