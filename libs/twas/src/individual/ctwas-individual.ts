import { ctwasIndividualOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput, quote } from '@locusmesh/errors';
import { denseDesign } from '@locusmesh/finemap/core';
import { type Matrix, type MatrixLike, dot, rowOf, toMatrix, transpose, withKernelScope, zeros } from '@locusmesh/math';
import type { LocusFit } from '../ctwas';
import { centre } from '../standardise';
import { type IndividualOptions, type IndividualPriors, estimateIndividualPriors } from './estimate-priors';
import { type WantedFit, fitsOfRegion, planRegions, runFit } from './fit-region';
import { centrePhenotype } from './marginals';

/** Both are people by columns, with NaN where missing. */
export interface IndividualRegion {
  id: string;
  expression?: MatrixLike;
  genotypes: MatrixLike;
}

export interface CtwasIndividualInput extends Partial<Omit<IndividualOptions, 'l'>> {
  phenotype: ArrayLike<number>;
  regions: IndividualRegion[];
  /** The most effects in a region. Default: 5. */
  L?: number;
}

export interface CtwasIndividualResult extends IndividualPriors {
  /** A fit's variables are its region's genes, and then the variants at the places in `variants`. */
  regions: (LocusFit & { id: string; variants: number[] })[];
}

function columnsOf(given: MatrixLike | undefined, id: string, people: number): Float64Array[] {
  if (!given) return [];
  const matrix = transpose(toMatrix(given, `A matrix of ${quote(id)}`));
  if (matrix.columns !== people)
    throw badInput(
      'SIZES_DIFFER',
      `A matrix of ${quote(id)} has ${matrix.columns} rows, but the phenotype has ${people}.`,
    );
  return Array.from({ length: matrix.rows }, (_, j) => {
    if (centre(rowOf(matrix, j)) > 0) return rowOf(matrix, j);
    throw badInput('NO_VARIANCE', `Column ${j + 1} of a matrix of ${quote(id)} does not vary; leave it out.`);
  });
}

function stacked(rows: Float64Array[], people: number): Matrix {
  const matrix = zeros(rows.length, people);
  for (const [j, row] of rows.entries()) rowOf(matrix, j).set(row);
  return matrix;
}

/** Fine-maps imputed expression and genotypes together against a phenotype (Zhao et al. 2024). */
export function ctwasIndividual(input: CtwasIndividualInput): CtwasIndividualResult {
  const options = withDefaults(ctwasIndividualOptionsDefaults, { ...input, l: input.L });
  if (Array.from(input.phenotype).some(Number.isNaN))
    throw badInput('MISSING_VALUE', 'The phenotype has missing values; leave those people out.');
  const phenotype = centrePhenotype(input.phenotype);
  const people = phenotype.y.length;
  const regions = input.regions.map(({ id, expression, genotypes }) => {
    return { id, genes: columnsOf(expression, id, people), variants: columnsOf(genotypes, id, people) };
  });
  const marginals = regions.map(({ genes, variants }) => ({
    genes: genes.length,
    xty: Float64Array.from([...genes, ...variants], (column) => dot(column, phenotype.y)),
    squares: Float64Array.from([...genes, ...variants], (column) => dot(column, column)),
  }));
  const plans = planRegions(marginals, options);
  const priors = estimateIndividualPriors(
    plans.map(({ thinned }) => thinned),
    phenotype,
    options,
  );
  const fitted = regions.map(({ id, genes, variants }, i) => {
    const fit = (wanted: WantedFit): CtwasIndividualResult['regions'][number] => {
      const places = Array.from(wanted.variants);
      const columns = stacked([...genes, ...places.map((j) => variants[j])], people);
      return {
        id,
        variants: places,
        ...withKernelScope(() => runFit(denseDesign(columns), wanted, phenotype, options)),
      };
    };
    const fits = fitsOfRegion(plans[i], priors, options);
    const first = fit(fits.first);
    const again = fits.after(first);
    return again ? fit(again) : first;
  });
  return { ...priors, regions: fitted };
}
