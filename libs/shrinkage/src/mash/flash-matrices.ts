import { type Matrix, multiply, rowOf, transpose } from '@locusmesh/math';
import { outer, scaled } from '@locusmesh/math/small-matrices';
import { flash } from '../flash';
import type { NamedMatrix } from '../ud/checks';

const MOST_FACTORS = 100;

/** The covariance of the fitted values, and a matrix of rank 1 for each factor. */
export function flashMatrices(x: Matrix, kind: 'default' | 'nonneg', warnings: string[]): NamedMatrix[] {
  const { factors, fitted, nfactors } = flash({
    data: x,
    varType: 'by_column',
    ebnmFnL: 'point_normal',
    ebnmFnF: kind === 'nonneg' ? 'point_exponential' : 'point_normal',
    kmax: MOST_FACTORS,
    backfit: true,
  });
  if (!nfactors) {
    warnings.push('flash found no factor, so it adds no matrix.');
    return [];
  }
  const byFactor = transpose(factors);
  return [
    { name: `tFLASH_${kind}`, matrix: scaled(multiply(fitted, fitted, { transposeA: true }), 1 / x.rows) },
    ...Array.from({ length: nfactors }, (_, k) => ({
      name: `FLASH_${kind}_${k + 1}`,
      matrix: outer(rowOf(byFactor, k)),
    })),
  ];
}
