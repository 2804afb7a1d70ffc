import fc from 'fast-check';
import { Random } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { ash } from './ash';

function simulate(seed, n = 60) {
  const random = new Random(seed);
  const sebetahat = new Float64Array(n).map(() => 0.5 + random.uniform());
  return { sebetahat, betahat: sebetahat.map((se, i) => random.normal() * (i % 3 ? se : 4)) };
}

describe('ash', () => {
  it.each([
    ['uniform', 'uniform', Infinity],
    ['normal', 'normal', Infinity],
    ['halfnormal', 'halfnormal', Infinity],
    ['halfuniform', 'halfuniform', 4],
    ['+uniform', '-uniform', Infinity],
  ] as const)('follows a change of units and of sign, from %s to %s with df %d', (kind, mirrored, df) => {
    const property = fc.property(fc.integer(), fc.integer({ min: -60, max: 60 }), (seed, power) => {
      const { betahat, sebetahat } = simulate(seed);
      const unit = 10 ** power;
      const fit = ash({ betahat, sebetahat, mixcompdist: kind, df, ciLevel: 0.9 });
      const changed = { betahat: betahat.map((x) => -x * unit), sebetahat: sebetahat.map((s) => s * unit) };
      const other = ash({ ...changed, mixcompdist: mirrored, df, ciLevel: 0.9 });
      expectAllClose(
        other.posteriorMean.map((x) => -x / unit),
        fit.posteriorMean,
        { absolute: 1e-5 },
      );
      expectAllClose(
        other.ciUpper.map((x) => -x / unit),
        fit.ciLower,
        { absolute: 1e-4 },
      );
      expectAllClose(other.negativeProb, fit.positiveProb, { absolute: 1e-5 });
      expectAllClose(other.svalue, fit.svalue, { absolute: 1e-5 });
      expect(other.logLr).toBeCloseTo(fit.logLr, 4);
    });
    fc.assert(property, { seed: 1, numRuns: 4 });
  });

  it('gives unusable rows the prior or their exact value, and the others what they get alone', () => {
    const { betahat, sebetahat } = simulate(1);
    const alone = ash({ betahat, sebetahat });
    const fit = ash({ betahat: [NaN, 3, -2, ...betahat], sebetahat: [1, Infinity, 0, ...sebetahat] });
    expect(fit.qvalue.slice(3)).toEqual(alone.qvalue);
    expectAllClose(fit.lfsr.slice(0, 3), [(1 + fit.pi0) / 2, (1 + fit.pi0) / 2, 0], { absolute: 1e-12 });
    expectAllClose(fit.posteriorMean.slice(0, 3), [0, 0, -2], { absolute: 1e-12 });
    expect(fit.svalue[0]).toBeNaN();
    expect(fit.warnings).toHaveLength(2);
  });

  it('gives each row, tied ones too, the mean lfdr of the rows that are no worse', () => {
    const { lfdr, qvalue } = ash({ betahat: [0, 0, 1, 1, 3, 3, 5, 9], sebetahat: 1 });
    const meanOf = (rates) => rates.reduce((total, rate) => total + rate) / rates.length;
    expectAllClose(
      qvalue,
      lfdr.map((own) => meanOf(lfdr.filter((rate) => rate <= own))),
      { absolute: 1e-14 },
    );
  });

  it('never lowers the objective of the prior that it starts from', () => {
    const g = { type: 'normalmix' as const, pi: [0.2, 0.5, 0.3], mean: [0, 0, 0], sd: [0, 1, 4] };
    const property = fc.property(fc.integer(), (seed) => {
      const [fitted, fixed] = [false, true].map((fixg) => ash({ ...simulate(seed), g, fixg }).penalizedLoglik);
      expect(fitted).toBeGreaterThanOrEqual(fixed);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });
});
