import fc from 'fast-check';
import { Random, identity, multiply, normalCdf, rowOf } from '@locusmesh/math';
import { matrixOf, pickRows, sandwich, scaled } from '@locusmesh/math/small-matrices';
import { expectAllClose } from '@locusmesh/testing';
import { mash } from './mash';

const [ROWS, ORDER] = [80, 3];
const V = matrixOf(ORDER, ORDER, (i, j) => 0.4 ** Math.abs(i - j));
const exact = { absolute: 1e-9, relative: 1e-9 };
const forSeeds = (check, numRuns = 3) => fc.assert(fc.property(fc.integer(), check), { seed: 1, numRuns });
const fixed = (matrix, pi) => ({
  fixg: true,
  g: { matrices: [{ name: 'u', matrix }], grid: [1], usepointmass: true, pi: Float64Array.from(pi) },
});

function simulate(seed) {
  const random = new Random(seed);
  const shared = random.normals(ROWS);
  const shat = matrixOf(ROWS, ORDER, () => 0.5 + random.uniform());
  const effect = (i) => (i % 2) * (3 * shared[i] + random.normal());
  return { shat, bhat: matrixOf(ROWS, ORDER, (i, j) => effect(i) + shat.data[i * ORDER + j] * random.normal()) };
}

describe('mash', () => {
  it('gives the posterior of one effect under one normal and a point mass', () => {
    const { posterior, log10bf } = mash({ bhat: [[2]], ...fixed([[3]], [0.5, 0.5]) }).effects;
    const bayesFactor = Math.exp(1.5) / 2;
    const weight = bayesFactor / (1 + bayesFactor);
    const expected = [Math.log10(bayesFactor), 1.5 * weight, 1 - weight + weight * normalCdf(-Math.sqrt(3))];
    expectAllClose([log10bf[0], posterior.mean.data[0], posterior.lfsr.data[0]], expected, exact);
  });

  it('does not let a missing condition change the others through their correlation', () => {
    const lfsrAt = (r) => {
      const v = matrixOf(2, 2, (i, j) => (i === j ? 1 : r));
      return mash({ bhat: [[2, NaN]], v, ...fixed(identity(2), [0.5, 0.5]) }).effects.posterior.lfsr.data;
    };
    expectAllClose(lfsrAt(0.8), lfsrAt(0), exact);
  });

  it('takes a difference under equal effects as exactly zero', () => {
    const equal = matrixOf(ORDER, ORDER, () => 1);
    const { posterior } = mash({ ...simulate(1), a: [[0.1, 0.2, -0.3]], ...fixed(equal, [0.2, 0.8]) }).effects;
    expectAllClose(posterior.lfdr.data, Array(ROWS).fill(1), exact);
  });

  it.each([0, 0.5, 1])('follows a change of units and of sign under alpha %d', (alpha) => {
    forSeeds((seed) => {
      const { bhat, shat } = simulate(seed);
      const options = { v: V, alpha, npc: 2, ed: false };
      const fit = mash({ ...options, bhat, shat });
      const other = mash({ ...options, bhat: scaled(bhat, -50), shat: scaled(shat, 50) });
      const [before, after] = [fit.effects.posterior, other.effects.posterior];
      expectAllClose([other.objective + ROWS * ORDER * Math.log(50)], [fit.objective], { absolute: 1e-4 });
      expectAllClose(scaled(after.mean, -1 / 50).data, before.mean.data, { absolute: 1e-4 });
      expectAllClose(scaled(after.sd, 1 / 50).data, before.sd.data, { absolute: 1e-4 });
      expectAllClose(after.lfsr.data, before.lfsr.data, { absolute: 1e-4 });
    });
  });

  it.each([0, 1])('gives a row the same posterior alone as among others, and combines it, under alpha %d', (alpha) => {
    forSeeds((seed) => {
      const { bhat, shat } = simulate(seed);
      const options = { v: V, alpha, outputlevel: 3 };
      const { prior, effects } = mash({ ...options, bhat, shat, npc: 2, edMaxiter: 3 });
      const given = { ...options, g: prior, fixg: true };
      const alone = mash({ ...given, bhat: pickRows(bhat, [5]), shat: pickRows(shat, [5]) }).effects.posterior;
      for (const [key, matrix] of Object.entries(alone))
        expectAllClose(matrix.data, rowOf(effects.posterior[key], 5), exact);
      const a = matrixOf(2, ORDER, (i, j) => 1 - i * j);
      const combined = mash({ ...given, bhat, shat, a }).effects.posterior;
      expectAllClose(combined.mean.data, multiply(effects.posterior.mean, a, { transposeB: true }).data, exact);
      const covariance = sandwich(a, { rows: ORDER, columns: ORDER, data: alone.covariances.data }).data;
      expectAllClose(rowOf(combined.covariances, 5), covariance, exact);
      expectAllClose(rowOf(combined.sd, 5), [covariance[0], covariance[3]].map(Math.sqrt), exact);
    }, 2);
  });

  it('never lowers the objective for more matrices, nor the likelihood for more steps of EM for V', () => {
    forSeeds((seed) => {
      const data = simulate(seed);
      for (const { data: values } of [data.bhat, data.shat]) values[4] = values[30] = NaN;
      expect(mash({ ...data, npc: 2, edMaxiter: 3 }).objective).toBeGreaterThan(mash(data).objective - 1e-5);
      const [start, refined] = [0, 2].map(
        (vMaxIter) => mash({ ...data, estimateV: 'em', estCor: false, vMaxIter }).loglik,
      );
      expect(refined).toBeGreaterThan(start);
    }, 2);
  });

  it('keeps the limit of the standard error at a zero effect with df, and calls it missing with p-values', () => {
    const loglik = (tables) => mash({ ...tables, ...fixed([[1]], [0.5, 0.5]) }).loglik;
    expect(loglik({ bhat: [[0]], df: 4 })).toBeCloseTo(loglik({ bhat: [[1e-4]], df: 4 }), 7);
    expect(loglik({ bhat: [[0]], pval: [[1]] })).toBeCloseTo(0, 12);
  });

  it('keeps tiny false sign rates for either sign', () => {
    const { lfsr } = mash({ bhat: [[30], [-30]], ...fixed([[1]], [0, 1]) }).effects.posterior;
    expectAllClose(lfsr.data, Array(2).fill(normalCdf(-15 * Math.SQRT2)), { relative: 1e-9 });
  });

  it.each([
    [{ shat: matrixOf(ROWS, ORDER, (i, j) => (i === 4 && j === 1 ? -1 : 1)) }, 'row 5, condition 2, Shat is -1'],
    [{ shat: identity(ORDER) }, 'Shat is 3 × 3, but Bhat is 80 × 3'],
    [{ ulist: [{ name: 'odd', matrix: scaled(V, -1) }] }, '"odd" is not positive semi-definite'],
    [{ npc: 4 }, 'from 2 to the 3 conditions'],
    [{ ref: 'condition_1', alpha: 1 }, '--ref needs --alpha 0'],
    [{ fixg: true }, '--fixg needs a saved fit'],
    [{ covMethods: ['none'] }, 'There is no matrix'],
    [{ gridmult: 1.000001 }, 'raise --gridmult'],
    [fixed(V, [0.5, 0.9]), 'sum to 1'],
  ])('refuses case %#', (change, message) => expect(() => mash({ ...simulate(1), ...change })).toThrow(message));
});
