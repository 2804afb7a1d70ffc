import { Random, sum } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { ctwasIndividual } from '..';

const PEOPLE = 200;
const START = { groupPrior: { gene: 0.1, SNP: 0.02 }, groupPriorVar: { gene: 0.3, SNP: 0.2 } };

function cohort() {
  const random = new Random(2);
  const genotypes = Array.from({ length: PEOPLE }, () => Array.from({ length: 6 }, () => random.integer(3)));
  const expression = genotypes.map((g) => [g[0] + g[1], g[1] + g[2]]);
  return {
    phenotype: expression.map(([causal]) => causal + random.normal()),
    regions: [{ id: 'r', expression, genotypes }],
  };
}

it('tells the causal gene from one that shares a variant with it', () => {
  const [{ pip }] = ctwasIndividual({
    ...cohort(),
    ...START,
    estimateGroupPrior: false,
    estimateGroupPriorVar: false,
  }).regions;
  expect(pip[0]).toBeGreaterThan(0.99);
  expect(pip[1]).toBeLessThan(0.2);
});

it.each([true, false])(
  'takes, without genotypes, the EM step that a full fit implies (standardised: %s)',
  (standardize) => {
    const { phenotype, regions } = cohort();
    const random = new Random(3);
    const input = { phenotype: phenotype.map((y) => y + 8 * random.normal()), regions, ...START, standardize, L: 1 };
    const [{ alpha, mu2 }] = ctwasIndividual({ ...input, estimateGroupPrior: false, estimateGroupPriorVar: false })
      .regions[0].effects;
    const { prior, variance } = ctwasIndividual({ ...input, niter1: 1, niter2: 0 });
    const geneMass = alpha[0] + alpha[1];
    const expected = [geneMass / 2, sum(alpha.subarray(2, 8)) / 6, (alpha[0] * mu2[0] + alpha[1] * mu2[1]) / geneMass];
    expectAllClose([...prior, variance[0]], expected, { relative: 1e-8 });
  },
);

it('names the filter when no region passes it', () => {
  expect(() => ctwasIndividual({ ...cohort(), probSingle: 1 })).toThrow('--prob-single');
});
