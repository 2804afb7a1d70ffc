import { Random } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { fusion, imputeExpression, predixcan, smultixcan, spredixcan } from '.';

const UNIT = [
  [1, 0],
  [0, 1],
];

describe('spredixcan', () => {
  it('leaves out a variant that lacks a z-score or a variance', () => {
    const covariance = [
      [4, 1, NaN],
      [1, 1, NaN],
      [NaN, NaN, NaN],
    ];
    const result = spredixcan({ weights: [-2, 1, 1], z: [3, NaN, 5], beta: [0.5, 1, 1], covariance });
    expect(result).toMatchObject({ zscore: -3, effectSize: -0.25, varG: 16, used: [0], largestWeight: 2 });
  });
});

describe('smultixcan', () => {
  it('adds the χ² of independent tissues', () => {
    const { pvalue, nIndep } = smultixcan({ z: [3, 4], weights: UNIT, covariance: UNIT, cutoffConditionNumber: 30 });
    expectAllClose([pvalue, nIndep], [Math.exp(-12.5), 2], { relative: 1e-10 });
  });

  it('counts identical tissues once, and a tissue without variance not at all', () => {
    const result = smultixcan({
      z: [2, 2, 9],
      weights: [
        [1, 1],
        [3, 3],
        [0, 0],
      ],
      covariance: UNIT,
      cutoffThreshold: 0.1,
    });
    expect(result).toMatchObject({ tested: [0, 1], nIndep: 1 });
    expect(result.pvalue).toBeCloseTo(0.04550026, 8);
  });
});

describe('predixcan', () => {
  it('fits a line through the people who have a trait', () => {
    const { genes, nSamples } = predixcan({
      expression: [
        [0, 1, 2, 3, 9],
        [1, 1, 1, 1, 2],
      ],
      trait: [0, 2, 1, 3, NaN],
    });
    expectAllClose([nSamples, genes[0].effect, genes[0].se, genes[0].pvalue], [4, 0.8, Math.sqrt(0.18), 0.2], {
      relative: 1e-9,
    });
    expect(genes[1].pvalue).toBeNaN();
  });

  it('gives the log odds ratio of a table of two by two, and says when the groups separate', () => {
    const trait = [0, 0, 0, 1, 0, 1, 1, 1];
    const { genes } = predixcan({ expression: [[0, 0, 0, 0, 1, 1, 1, 1], trait], trait, mode: 'logistic' });
    expectAllClose([genes[0].effect, genes[0].se], [Math.log(9), Math.sqrt(8 / 3)], { relative: 1e-7 });
    expect(genes.map(({ converged }) => converged)).toEqual([true, false]);
  });

  it('is not upset by a covariate that repeats another', () => {
    const random = new Random(1);
    const [x, trait, age] = [0, 1, 2].map(() => random.normals(30));
    const effectOf = (covariates: Float64Array[]) => predixcan({ expression: [x], trait, covariates }).genes[0].effect;
    expect(effectOf([age, age.map((value) => 2 * value + 1)])).toBeCloseTo(effectOf([age]), 12);
  });
});

describe('fusion', () => {
  const genotypes = [
    [0, 2],
    [1, 1],
    [2, 0],
    [NaN, 1],
  ];

  it('imputes a z-score from a variant in perfect LD', () => {
    expect(fusion({ weights: [0, 1], z: [4, NaN], genotypes })).toMatchObject({ zscore: expect.closeTo(-4, 10) });
  });

  it('says why it skips a gene', () => {
    const result = fusion({ weights: [0, 1], z: [4, NaN], genotypes, minR2pred: 0.9 });
    expect(result).toEqual({ skipped: expect.stringContaining('mean r² of 0.83') });
  });
});

it('imputes expression from standardised genotypes, with the mean for a missing one', () => {
  const expression = imputeExpression({
    genotypes: [
      [0, 1],
      [2, 1],
      [NaN, 1],
    ],
    weights: [3, 5],
    standardised: true,
  });
  expectAllClose(expression, [-3, 3, 0], { absolute: 1e-12 });
});
