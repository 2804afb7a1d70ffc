import {
  type Matrix,
  Random,
  cholesky,
  combineRows,
  dot,
  multiply,
  rowOf,
  solveCholesky,
  sum,
  toDoubleMatrix,
} from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { drawCohort, drawLargeCohort, scanTrait, traitOf } from './cohort';
import { drawCausalCount, drawEffects } from './effects';
import { elasticNet } from './elastic-net';
import { populationOf, scoreVariance } from './locus';
import { RandomEffects } from './random-effects';

function population(size: number) {
  const rows = Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => 0.7 ** Math.abs(i - j)));
  return populationOf(toDoubleMatrix(rows, 'LD'));
}

function study(variants: number, people: number) {
  const [source, random] = [population(variants), new Random(variants)];
  const cohort = drawCohort(source, people, random);
  const trait = traitOf(cohort, drawEffects(source.ld, 5, 0.5, random), 0.5);
  /** Z'(y − Zw) */
  const slopesAt = (weights: Float64Array) => {
    const fitted = new Float64Array(people);
    combineRows(cohort.genotypes, weights, fitted);
    const residual = trait.map((value, i) => value - fitted[i]);
    return weights.map((_, j) => dot(rowOf(cohort.genotypes, j), residual));
  };
  return { genotypes: cohort.genotypes, trait, slopesAt };
}

it('draws as many effects as asked, which explain the heritability exactly', () => {
  const [{ ld }, random] = [population(30), new Random(1)];
  const effects = drawEffects(ld, 29, 0.3, random);
  expect(effects.filter(Boolean)).toHaveLength(29);
  expect(scoreVariance(ld, effects)).toBeCloseTo(0.3, 12);
  expect(['3', '1.1pct', '0.11PCT'].map((text) => drawCausalCount(text, 1000, random))).toEqual([3, 11, 2]);
});

it("gives Bartlett's factor the scans that people give, even in a tiny cohort", () => {
  const [source, random, draws] = [population(3), new Random(1), 6000];
  const [direct, bartlett] = [drawCohort, drawLargeCohort].map((draw) => {
    const scans = Array.from({ length: draws }, () => {
      const cohort = draw(source, 6, random);
      return scanTrait(cohort, traitOf(cohort, Float64Array.of(0.5, 0, 0), 0.25));
    });
    return [0, 2]
      .flatMap((j) => [scans.map(({ beta }) => beta[j]), scans.map(({ se }) => se[j])])
      .map((values) => sum(values) / draws);
  });
  // Four standard errors of the difference of two mean slopes.
  expectAllClose(bartlett, direct, { absolute: 0.033 });
});

describe.each([
  [20, 50],
  [50, 30],
])('with %d variants and %d people', (variants, people) => {
  it('finds the peak of the restricted likelihood', () => {
    const { genotypes, trait } = study(variants, people);
    const kinship = multiply(genotypes, genotypes, { transposeA: true });
    const deviance = (h: number) => {
      const data = kinship.data.map((value, at) => (h * value) / variants + (at % (people + 1) ? 0 : 1 - h));
      const factor = cholesky({ ...kinship, data }) as Matrix;
      const [solved, ones] = [trait.slice(), new Float64Array(people).fill(1)];
      for (const vector of [solved, ones]) solveCholesky(factor, vector);
      const logDeterminant = sum(ones.map((_, i) => 2 * Math.log(factor.data[i * (people + 1)])));
      return (
        logDeterminant +
        Math.log(sum(ones)) +
        (people - 1) * Math.log(dot(trait, solved) - sum(solved) ** 2 / sum(ones))
      );
    };
    const grid = Array.from({ length: 200 }, (_, i) => deviance(i / 200));
    const estimate = new RandomEffects(genotypes, trait).heritability();
    expect(Math.abs(estimate - grid.indexOf(Math.min(...grid)) / 200)).toBeLessThanOrEqual(0.005);
  });

  it('meets the conditions for an optimum of ridge and of the elastic net', () => {
    const { genotypes, trait, slopesAt } = study(variants, people);
    const ridge = new RandomEffects(genotypes, trait).ridgeWeights(0.2);
    expectAllClose(
      slopesAt(ridge),
      ridge.map((weight) => 4 * variants * weight),
      { absolute: 1e-9 },
    );
    for (const share of [1, 0.5]) {
      const weights = elasticNet(genotypes, trait, 0.1, share);
      const pulls = slopesAt(weights).map(
        (slope, j) => (slope / people - 0.1 * (1 - share) * weights[j]) / (0.1 * share),
      );
      const allowed = pulls.map((pull, j) => Math.sign(weights[j]) || Math.max(-1, Math.min(1, pull)));
      expectAllClose(pulls, allowed, { absolute: 1e-7 });
    }
  });
});
