import { badInput } from '@locusmesh/errors';
import { softmaxInto } from '@locusmesh/math';
import type { Priors } from '../ctwas';
import { centre } from '../standardise';

/** All that one effect needs of a region: x'y and x'x of each centred column, the genes first. */
export interface Marginals {
  chrom?: string;
  genes: number;
  xty: Float64Array;
  squares: Float64Array;
}

export interface Phenotype {
  /** Centred. */
  y: Float64Array;
  yty: number;
}

export function centrePhenotype(values: ArrayLike<number>): Phenotype {
  const y = Float64Array.from(values);
  const yty = centre(y);
  if (y.length > 2 && yty > 0 && yty < Infinity) return { y, yty };
  throw badInput('NO_VARIANCE', 'The phenotype must be finite and vary, among at least 3 people.');
}

export const SUSIE = { tol: 1e-3, maxIter: 100, leastResidualShare: 1e-4 };

/** The genes, and the variants at these places among the variants. */
export function withVariants({ genes, xty, squares }: Marginals, places: ArrayLike<number>): Marginals {
  const pick = (values: Float64Array): Float64Array =>
    new Float64Array(genes + places.length).map((_, j) => values[j < genes ? j : genes + places[j - genes]]);
  return { genes, xty: pick(xty), squares: pick(squares) };
}

export function standardised({ genes, xty, squares }: Marginals, n: number): Marginals {
  return {
    genes,
    xty: xty.map((value, j) => value / Math.sqrt(squares[j] / (n - 1))),
    squares: squares.map(() => n - 1),
  };
}

export const countsOf = ({ genes, xty }: Marginals): number[] => [genes, xty.length - genes];

/** The prior probability that an effect is on no column. */
export function nullWeightOf(prior: number[], counts: number[], useNullWeight: boolean): number {
  return useNullWeight ? Math.max(0, 1 - counts[0] * prior[0] - counts[1] * prior[1]) : 0;
}

/**
 * SuSiE with one effect and a residual variance of its own, which needs no genotypes. Its posterior is exact, so its
 * ELBO is the marginal likelihood. Returns Σ α and Σ α (s + μ²), for the genes and the variants.
 */
export function fitOneEffect(
  region: Marginals,
  { y: { length: n }, yty }: Phenotype,
  { prior, variance }: Priors,
  { useNullWeight, scratch }: { useNullWeight: boolean; scratch: Float64Array },
): { mass: number[]; moment: number[] } {
  const { genes, xty, squares } = region;
  const alpha = scratch.subarray(0, xty.length + 1);
  const logNull = Math.log(nullWeightOf(prior, countsOf(region), useNullWeight));
  let [residualVariance, before] = [yty / (n - 1), -Infinity];
  for (let sweep = 1; ; sweep++) {
    let [offset, slope] = [0, 0];
    for (let j = 0; j < xty.length; j++) {
      if (j === 0 || j === genes || squares[j] !== squares[j - 1]) {
        const k = Number(j >= genes);
        offset = Math.log(prior[k]) - 0.5 * Math.log1p((variance[k] * squares[j]) / residualVariance);
        slope = (0.5 * variance[k]) / (residualVariance * (residualVariance + variance[k] * squares[j]));
      }
      alpha[j] = offset + slope * xty[j] * xty[j];
    }
    alpha[xty.length] = logNull;
    const elbo = softmaxInto(alpha, alpha) - 0.5 * (n * Math.log(residualVariance) + yty / residualVariance);

    const [mass, moment] = [
      [0, 0],
      [0, 0],
    ];
    let rss = yty;
    for (let j = 0; j < xty.length; j++) {
      const k = j < genes ? 0 : 1;
      const shrinkage = variance[k] / (residualVariance + variance[k] * squares[j]);
      const mean = shrinkage * xty[j];
      const second = shrinkage * residualVariance + mean * mean;
      mass[k] += alpha[j];
      moment[k] += alpha[j] * second;
      rss += alpha[j] * (second * squares[j] - 2 * mean * xty[j]);
    }
    if (elbo - before < SUSIE.tol || sweep === SUSIE.maxIter) return { mass, moment };
    before = elbo;
    residualVariance = Math.max(rss / n, (SUSIE.leastResidualShare * yty) / (n - 1));
  }
}
