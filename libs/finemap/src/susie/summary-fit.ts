import { inKernelMemory, kernelVector } from '@locusmesh/math';
import type { SusieData } from '../core/susie-data';
import type { SusieFit } from '../core/susie-fit';

/** A fit that saw no individual data. */
export interface SummaryFit extends SusieFit {
  /** X'X times the posterior mean, on the fitting scale. */
  xtxr: Float64Array;
  /** Known only from the means of the variants and the trait. */
  intercept?: number;
}

export function withProduct(fit: SusieFit, data: SusieData): SummaryFit {
  const product = kernelVector(fit.coef.length);
  data.multiply(inKernelMemory(fit.coef.map((coef, j) => coef * data.scales[j])), product);
  return { ...fit, xtxr: product.slice() };
}
