import { Code, LocusmeshError } from '@locusmesh/errors';
import { type Matrix, cholesky, dot, minimiseScalar, multiplyVector, solveCholesky } from '@locusmesh/math';
import { blendedNormalTerms } from '@locusmesh/math/spectrum';
import { lowerGram } from '@locusmesh/math/triangular';

/** How near the heritability may come to 0 in a ridge penalty, and to 1 anywhere. */
const MARGIN = 1e-8;
/** The likelihood can have two peaks, so a grid chooses where to search. */
const GRID_STEPS = 50;

function leastOnUnitInterval(f: (x: number) => number): number {
  const grid = Array.from({ length: GRID_STEPS + 1 }, (_, i) => Math.min(i / GRID_STEPS, 1 - MARGIN));
  const values = grid.map(f);
  const best = values.indexOf(Math.min(...values));
  const refined = minimiseScalar(f, grid[Math.max(0, best - 1)], grid[Math.min(GRID_STEPS, best + 1)]);
  return refined.value < values[best] ? refined.x : grid[best];
}

/**
 * The model y ~ N(μ, σ²(h ZZ'/p + (1 − h) I)), for centred y and centred genotypes with a row for each variant. It works
 * among the people or among the variants, whichever are fewer, and keeps that Gram matrix in kernel memory.
 */
export class RandomEffects {
  private readonly isByVariant: boolean;
  private readonly gram: Matrix;
  /** Z'y among variants, and y among people. */
  private readonly response: Float64Array;

  constructor(
    private readonly genotypes: Matrix,
    private readonly trait: Float64Array,
  ) {
    this.isByVariant = genotypes.rows < genotypes.columns;
    this.gram = lowerGram(genotypes, this.isByVariant ? 'rows' : 'columns', 1 / genotypes.rows);
    this.response = this.isByVariant ? new Float64Array(genotypes.rows) : trait;
    if (this.isByVariant) multiplyVector(genotypes, trait, this.response);
  }

  /** The REML estimate of h. */
  heritability(): number {
    const { rows: variants, columns: people } = this.genotypes;
    const termsAt = blendedNormalTerms(this.gram, this.response);
    const squares = dot(this.trait, this.trait);
    return leastOnUnitInterval((h) => {
      const { logDeterminant, quadratic } = termsAt(1 - h);
      // Woodbury's identity. Directions that the Gram matrix lacks have variance 1 − h, and REML drops the mean's.
      const residual = this.isByVariant ? (squares - (h / variants) * quadratic) / (1 - h) : quadratic;
      const otherDirections = people - 1 - this.gram.rows;
      if (!(residual > 0)) return Infinity;
      return (people - 1) * Math.log(residual) + logDeterminant + otherDirections * Math.log1p(-h);
    });
  }

  /** The weights that minimise ‖y − Zw‖² + p (1 − h)/h ‖w‖². */
  ridgeWeights(heritability: number): Float64Array {
    const { gram, genotypes } = this;
    const shifted = { ...gram, data: gram.data.slice() };
    const h = Math.max(MARGIN, heritability);
    for (let i = 0; i < gram.rows; i++) shifted.data[i * gram.rows + i] += (1 - h) / h;
    const factor = cholesky(shifted);
    if (!factor) throw new LocusmeshError(Code.Internal, 'INTERNAL', { message: 'The ridge system is singular.' });
    const solution = this.response.map((value) => value / genotypes.rows);
    solveCholesky(factor, solution);
    if (this.isByVariant) return solution;
    const weights = new Float64Array(genotypes.rows);
    multiplyVector(genotypes, solution, weights);
    return weights;
  }
}
