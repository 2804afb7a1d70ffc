import fc from 'fast-check';
import { Random } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { binned } from './bins';
import { componentsAround } from './components';
import { fitMixture } from './fit-mixture';
import { posteriorMoments } from './moments';
import { piecesOf, splitAtZero } from './pieces';
import { Posterior, lfsrOf } from './posterior';
import { checkedPrior } from './prior';
import { Quantiles } from './quantiles';

const { abs, exp, log } = Math;
const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((step) => min + (step * (max - min)) / 1e6);

function conditioned(prior, x, s, df = Infinity) {
  const posterior = new Posterior(splitAtZero(piecesOf(prior)), df);
  posterior.condition(x, s);
  posterior.findSigns();
  return posterior;
}

/** The mass, mean and variance of a density, by Simpson's rule. */
function integrate(density, a, b, steps = 2000) {
  const points = Array.from({ length: steps + 1 }, (_, i) => a + ((b - a) * i) / steps);
  const masses = points.map((t, i) => (density(t) * (i % steps ? 2 + 2 * (i % 2) : 1) * (b - a)) / steps / 3);
  const total = (f) => masses.reduce((sum, mass, i) => sum + mass * f(points[i]), 0);
  const mass = total(() => 1);
  const mean = total((t) => t) / mass;
  return { mass, mean, variance: total((t) => (t - mean) ** 2) / mass };
}

describe('Posterior', () => {
  it('agrees with quadrature on a uniform component, under normal and t noise', () => {
    const cases = [
      between(-3, 3),
      between(-9, 1.5),
      between(-12, 12),
      fc.constantFrom(1, 2, 2.5, 30, Infinity),
    ] as const;
    const property = fc.property(...cases, (a, logWidth, x, df) => {
      const b = a + exp(logWidth);
      const kernel = (z) => (df === Infinity ? exp(-0.5 * z * z) : (1 + (z * z) / df) ** (-(df + 1) / 2));
      const whole = integrate((t) => kernel(x - t), a, b);
      const posterior = conditioned({ type: 'unimix', pi: [1], a: [a], b: [b] }, x, 1, df);
      const atom = conditioned({ type: 'unimix', pi: [1], a: [x], b: [x] }, x, 1, df);
      expect(posterior.logLikelihood - atom.logLikelihood).toBeCloseTo(log(whole.mass / (b - a)), 6);
      expect((posterior.mean - whole.mean) / (b - a)).toBeCloseTo(0, 6);
      expect(posterior.variance / whole.variance).toBeCloseTo(1, 5);
      const quantile = new Quantiles(posterior).at(0.3);
      expect(integrate((t) => kernel(x - t), a, quantile).mass / whole.mass).toBeCloseTo(0.3, 6);
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });

  it('keeps its accuracy thousands of standard errors from the prior, on either side', () => {
    for (const sign of [-1, 1]) {
      const posterior = conditioned({ type: 'unimix', pi: [1], a: [-1], b: [1] }, sign * 5001, 1);
      expect(posterior.mean).toBeCloseTo(sign * (1 - 1 / 5000), 9);
      expect(posterior.variance * 5000 ** 2).toBeCloseTo(1, 5);
      const strong = conditioned({ type: 'normalmix', pi: [1], mean: [0], sd: [1e6] }, sign * 12, 1);
      expect(lfsrOf(strong) / 1.776482e-33).toBeCloseTo(1, 5);
    }
  });

  it('gives a normal posterior its central interval as the shortest, and ends one exactly at an atom', () => {
    const normal = conditioned({ type: 'normalmix', pi: [1], mean: [0], sd: [Infinity] }, 3, 2);
    expectAllClose(new Quantiles(normal).shortestInterval(0.95), [3 - 3.919928, 3 + 3.919928], { absolute: 1e-5 });
    const spiked = conditioned({ type: 'normalmix', pi: [0.9, 0.1], mean: [0, 0], sd: [0, 3] }, 2.5, 1);
    expect(new Quantiles(spiked).shortestInterval(0.9)[0]).toBe(0);
    expect(new Quantiles(spiked).at(0.1)).toBe(0);
  });

  it('gives the same moments as the kernel for normal mixtures, for an odd number of rows', () => {
    const prior = checkedPrior({ type: 'normalmix', pi: [0.5, 0.3, 0.2], mean: [0, 1, -2], sd: [0, 1, 5] }, 'g');
    const x = new Random(1).normals(1027).map((z) => z ** 5);
    const s = x.map((_, i) => 0.5 + (i % 7));
    const quick = posteriorMoments(prior, { x, s });
    const plain = posteriorMoments(prior, { x, s, weights: x.map(() => 1) });
    expectAllClose(quick.mean, plain.mean, { absolute: 1e-10 });
    expectAllClose(quick.variance, plain.variance, { absolute: 1e-10 });
    expect(quick.logLikelihood).toBeCloseTo(plain.logLikelihood, 7);
  });
});

it.each([0, 0.1])('loses under 0.001 of log-likelihood by binning, with s spread over %d', (spread) => {
  const random = new Random(2);
  const s = new Float64Array(8000).map(() => 1 + spread * random.uniform());
  const rows = { s, x: s.map((error) => random.normal() * (error + 2 * Number(random.uniform() < 0.2))) };
  const { mixture } = componentsAround(0, [0, 0.5, 1, 2, 4, 8], 'normal');
  expect(binned(rows).x.length).toBeLessThan(2000);
  const exact = fitMixture(rows, mixture).logLikelihood;
  expect(abs(posteriorMoments(fitMixture(binned(rows), mixture).prior, rows).logLikelihood - exact)).toBeLessThan(1e-3);
});

it.each([
  [{ type: 'normal' }, 'type is'],
  [{ type: 'normalmix', pi: [0.5, 0.4], mean: [0, 0], sd: [0, 1] }, 'sum to 0.9'],
  [{ type: 'normalmix', pi: [1], mean: [0], sd: [-1] }, 'sd of component 1 is negative'],
  [{ type: 'unimix', pi: [1], a: [1], b: [0] }, 'a is above b'],
  [{ type: 'unimix', pi: [1], a: [0] }, 'length of b'],
])('refuses the prior %j', (prior, message) => {
  expect(() => checkedPrior(prior, 'g.json')).toThrow(message);
});
