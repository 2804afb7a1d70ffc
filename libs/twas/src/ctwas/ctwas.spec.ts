import { matrixLd } from '@locusmesh/finemap/core';
import { Random, kernelVector, toMatrix } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { blockDiagonalLd, combineTraits, jointLd } from '.';
import { ctwas } from './ctwas';
import { fisherExact } from './parameters';
import { thinnedPlaces } from './thinning';

const GROUP = { context: 'liver', type: 'expression' };
const GIVEN = {
  niter: 0,
  initGroupPrior: { 'liver|expression': 0.05, SNP: 0.002 },
  initGroupPriorVar: { 'liver|expression': 40, SNP: 40 },
};
const decayingLd = (size: number, r: number) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => r ** Math.abs(i - j)));

/** The first gene is causal, and the second lies in LD with it. */
function locus(signs = [1, 1, 1, 1, 1, 1]) {
  const ld = decayingLd(6, 0.7);
  return {
    id: 'locus',
    z: ld.map((row, j) => signs[j] * 6 * (row[0] + row[2])),
    ld: ld.map((row, i) => row.map((r, j) => r * signs[i] * signs[j])),
    genes: [
      { ...GROUP, id: 'causal', variants: [0, 2], weights: [signs[0], signs[2]] },
      { ...GROUP, id: 'bystander', variants: [1, 4], weights: [signs[1], signs[4]] },
    ],
  };
}

/** Regions of independent variables, of which genes are causal with probability 0.05 and variants with 0.001. */
function genome(regions: number, scale = 1) {
  const random = new Random(1);
  const draw = (prior: number) => scale * random.normal() * (random.uniform() < prior ? Math.sqrt(41) : 1);
  return Array.from({ length: regions }, (_, i) => ({
    id: `${i}`,
    z: Array.from({ length: 20 }, () => draw(0.001)),
    genes: [{ ...GROUP, id: `gene ${i}`, variants: [0], weights: [1], z: draw(0.05) }],
  }));
}

it('gives the causal gene the PIP, and a significant bystander none', () => {
  const [{ geneZ, fit }] = ctwas({ regions: [locus()], ...GIVEN }).regions;
  expect(geneZ[1]).toBeGreaterThan(6);
  expect(fit?.pip[0]).toBeGreaterThan(0.99);
  expect(fit?.pip[1]).toBeLessThan(0.05);
});

it('gives the same PIPs when variants are coded on their other alleles', () => {
  const pipOf = (signs?: number[]) => ctwas({ regions: [locus(signs)], ...GIVEN }).regions[0].fit?.pip ?? [];
  expect(pipOf()).toHaveLength(8);
  expectAllClose(pipOf([-1, 1, 1, -1, -1, 1]), pipOf(), { absolute: 1e-10 });
});

it('recovers the priors that a genome was drawn from, with a likelihood that never falls', () => {
  const { parameters, trace } = ctwas({ regions: genome(2000), minNonSnpPip: 1, minSnpPval: 0 });
  expectAllClose([parameters[0].prior, parameters[1].prior, parameters[0].priorVar], [0.05, 0.001, 40], {
    relative: 0.3,
  });
  expect(trace.every(({ loglik }, i) => i === 0 || loglik >= trace[i - 1].loglik - 1e-9)).toBe(true);
});

it('refuses priors that collapse', () => {
  expect(() => ctwas({ regions: genome(200, 0.01) })).toThrow('The prior of genes collapsed to 0');
});

it('multiplies by the correlations of genes and variants that it lists, with none between blocks', () => {
  const blocks = [decayingLd(3, 0.5), decayingLd(2, -0.6)].map((block) => matrixLd(toMatrix(block, 'LD')));
  const ld = jointLd(blockDiagonalLd(blocks), [{ id: 'gene', variants: [1, 3], weights: [3, -4] }], [0, 4]);
  const expected = [
    [1, 0.3, 0.48],
    [0.3, 1, 0],
    [0.48, 0, 1],
  ];
  for (const [i, row] of expected.entries()) {
    const [unit, product] = [kernelVector(3), kernelVector(3)];
    unit[i] = 1;
    ld.multiply(unit, product);
    expectAllClose(product, row, { absolute: 1e-12 });
    expectAllClose(
      row.map((_, j) => ld.entry(i, j)),
      row,
      { absolute: 1e-12 },
    );
  }
});

it("gives Fisher's p-values for the lady tasting tea", () => {
  const pValues = (['greater', 'less', 'two.sided'] as const).map((side) => fisherExact([3, 1, 1, 3], side));
  expectAllClose(pValues, [17 / 70, 69 / 70, 34 / 70], { relative: 1e-10 });
});

it("adds a gene's traits within an effect, and takes effects as independent", () => {
  const traits = [
    { gene: 'g', label: 'a', region: 'r', alpha: [0.3, 0.5] },
    { gene: 'g', label: 'b', region: 'r', alpha: [0.2, 0] },
  ];
  const [{ pip, byLabel }] = combineTraits(traits, 'combine_cs');
  expectAllClose([pip, ...byLabel.values(), combineTraits(traits, 'sum')[0].pip], [0.75, 0.65, 0.2, 1], {
    absolute: 1e-12,
  });
});

it("keeps exactly its share of each chromosome's variants", () => {
  const kept = thinnedPlaces(
    [
      { chrom: '1', count: 7 },
      { chrom: '2', count: 50 },
      { chrom: '1', count: 33 },
    ],
    0.25,
    1,
  );
  expect([kept[0].length + kept[2].length, kept[1].length]).toEqual([10, 13]);
});
