import fc from 'fast-check';
import { Random, withKernelScope } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { denseDesign, fitSusie, individualData, likeliest, matrixLd, zScoreData } from '.';

it('weighs each variable by its own prior variance, against the null', () => {
  const [z, variances, weights] = [Float64Array.of(3, -2, 1), [50, 5, 20], [0.1, 0.01, 0.09]];
  const ld = matrixLd({ rows: 3, columns: 3, data: Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1) });
  const options = { L: 1, priorVariances: variances, priorWeights: weights, nullWeight: 0.8 };
  const fit = fitSusie(zScoreData(z, ld), { ...options, estimateResidualVariance: false });
  const terms = variances.map((v, j) => (weights[j] * Math.exp((z[j] ** 2 * v) / (2 + 2 * v))) / Math.sqrt(1 + v));
  const pip = terms.map((term) => term / terms.reduce((a, b) => a + b, 0.8));
  expectAllClose(fit.pip, pip, { absolute: 1e-14 });
  const means = pip.map((share, j) => (share * z[j] * variances[j]) / (1 + variances[j]));
  expectAllClose(fit.coef, means, { absolute: 1e-14 });
  expect(fit.droppedSets).toMatchObject([{ effect: 0, reason: 'null' }]);
});

it.each([Float32Array, Float64Array])('recovers an effect and the intercept from individual data', (Type) => {
  const [random, rows, columns] = [new Random(1), 7, 201];
  const data = Type.from({ length: rows * columns }, () => random.integer(3));
  const y = Array.from({ length: columns }, (_, i) => 5 + 2 * data[6 * columns + i] + 0.01 * random.normal());
  withKernelScope(() => {
    const regression = individualData(denseDesign({ rows, columns, data }), y);
    const { coef, sets } = fitSusie(regression, { estimateResidualVariance: true });
    expect(sets.map(({ members }) => members)).toEqual([[6]]);
    expectAllClose([coef[6], regression.fittedBy(coef).intercept], [2, 5], { absolute: 0.01 });
  });
});

it('ranks a set by probability, and equal variants in their order', () => {
  const shares = fc.array(fc.constantFrom(0, 0.01, 0.05, 0.2, 0.21), { minLength: 1, maxLength: 30 });
  const agrees = fc.property(shares, fc.constantFrom(0.1, 0.5, 0.95), (alpha, coverage) => {
    const ranked = [...alpha.keys()].sort((i, j) => alpha[j] - alpha[i] || i - j);
    let total = 0;
    const needed = ranked.filter((j) => total < coverage && (total += alpha[j]) >= 0);
    expect(likeliest(Float64Array.from(alpha), coverage)).toEqual(needed);
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});

it('refuses more effects than memory holds, before it starts', () => {
  const ld = { size: 40_000, entry: () => 1, multiply: jest.fn() };
  const fit = () => fitSusie(zScoreData(new Float64Array(ld.size), ld), { L: 20_000, estimateResidualVariance: false });
  expect(() => withKernelScope(fit)).toThrow(/20,000 effects to 40,000 variants needs at least 12.8 GB.*lower --L/);
  expect(ld.multiply).not.toHaveBeenCalled();
});
