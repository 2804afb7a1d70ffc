import { plural } from '@locusmesh/errors';
import {
  type FloatArray,
  type Matrix,
  axpy,
  combineRows,
  kernelArray,
  kernelVector,
  multiplyVector,
  requireMemory,
  withKernelScope,
} from '@locusmesh/math';
import { type MixtureWeightsOptions, fitMixtureWeights } from '../mixture';
import { LikelihoodBlocks } from './likelihood-blocks';
import type { Observations } from './observations';
import type { Mixture } from './prior';

export interface MixtureFitOptions extends Omit<MixtureWeightsOptions, 'rowWeights' | 'exactSlopes'> {
  /** The degrees of freedom of a t likelihood. */
  df?: number;
  /** The rows of which the given ones are bins. The weights then end at the optimum for these. */
  exactRows?: Observations;
}

export interface MixtureFit {
  prior: Mixture;
  /** Of the rows as given, with their weights. */
  logLikelihood: number;
  penalty: number;
  iterations: number;
  converged: boolean;
}

/** Above this many entries the likelihoods are kept in single precision. */
const MOST_DOUBLES = 1 << 24;
/** Products of smaller numbers would be subnormal, which is many times slower. */
const LEAST_SHARE = 1e-36;

function storeShares({ table, totals }: LikelihoodBlocks, i: number, data: FloatArray, at: number): void {
  const scale = 1 / totals[i];
  for (let k = 0; k < table.rows; k++) {
    const share = scale * table.data[k * table.columns + i];
    if (share > LEAST_SHARE) data[at + k] = share;
  }
}

/** The likelihoods, with each row scaled to sum to 1, and the weighted logarithm of all that was taken out. */
function likelihoodsOf(rows: Observations, components: Mixture, df?: number): [Matrix<FloatArray>, logScale: number] {
  const [length, columns] = [rows.x.length, components.pi.length];
  const Type = length * columns > MOST_DOUBLES ? Float32Array : Float64Array;
  requireMemory({
    what: `A fit of ${plural(length, 'distinct row')} to ${plural(columns, 'component')}`,
    kernelBytes: length * columns * Type.BYTES_PER_ELEMENT,
    remedy: 'use a coarser grid, or fit the prior to a random subset and give it as fixed',
  });
  const data = kernelArray<FloatArray>(Type, length * columns);
  let logScale = 0;
  withKernelScope(() => {
    const blocks = new LikelihoodBlocks(rows, components, df);
    for (let top = 0; top < length; top += blocks.blockRows) {
      for (let i = 0, count = blocks.load(top); i < count; i++) {
        storeShares(blocks, i, data, (top + i) * columns);
        logScale += (rows.weights ? rows.weights[top + i] : 1) * blocks.logTotal(i);
      }
    }
  });
  return [{ rows: length, columns, data }, logScale];
}

/** Replaces each density by its row's weight over it. */
function invertDensities(densities: Float64Array, count: number, top: number, weights?: Float64Array): void {
  for (let i = 0; i < densities.length; i++) {
    const weight = i < count ? (weights?.[top + i] ?? 1) : 0;
    densities[i] = weight && weight / densities[i];
  }
}

/** Σ w L / (L π) for each component, in one pass that keeps no likelihoods. */
function slopesOver(rows: Observations, components: Mixture, pi: Float64Array, df?: number): Float64Array {
  const slopes = new Float64Array(pi.length);
  withKernelScope(() => {
    const blocks = new LikelihoodBlocks(rows, components, df);
    const [densities, part] = [kernelVector(blocks.blockRows), new Float64Array(pi.length)];
    for (let top = 0; top < rows.x.length; top += blocks.blockRows) {
      const count = blocks.load(top);
      combineRows(blocks.table, pi, densities);
      invertDensities(densities, count, top, rows.weights);
      multiplyVector(blocks.table, densities, part);
      axpy(1, part, slopes);
    }
  });
  return slopes;
}

/** Fits the weights of these components, whose own weights are ignored. */
export function fitMixture(rows: Observations, components: Mixture, options: MixtureFitOptions = {}): MixtureFit {
  const { df, exactRows = rows } = options;
  const exactSlopes = exactRows === rows ? undefined : (pi: Float64Array) => slopesOver(exactRows, components, pi, df);
  const { weights, ...fit } = withKernelScope(() => {
    const [likelihoods, logScale] = likelihoodsOf(rows, components, df);
    const fitted = fitMixtureWeights(likelihoods, { ...options, rowWeights: rows.weights, exactSlopes });
    return { ...fitted, logLikelihood: fitted.logLikelihood + logScale };
  });
  const prior = { ...components, pi: [...weights] };
  // Bins can mislead where rows lie hundreds of standard errors from every component.
  if (exactSlopes && !fit.converged) return fitMixture(exactRows, components, { ...options, start: prior.pi });
  return { ...fit, prior };
}
