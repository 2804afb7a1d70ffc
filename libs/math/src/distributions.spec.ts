import { expectAllClose } from '@locusmesh/testing';
import fc from 'fast-check';
import * as math from '.';

// The expected values are SciPy 1.10's log_ndtr, chi2.logsf and t.logcdf.
it.each([
  [-300, -45006.62273211866],
  [-38.5, -745.6952702904113],
  [-16.01, -131.85606609285585],
  [-15.99, -131.53482567290726],
  [-5.03, -15.22102884815176],
  [-1, -1.841021645009264],
  [-0.001, -0.6939453834669655],
  [0.7, -0.2770239422771313],
  [6, -9.865876455243719e-10],
])('gives the log normal tail at %d', (x, expected) => {
  expectAllClose([math.normalLogCdf(x)], [expected], { relative: 1e-14 });
});

it.each([
  [0.01, 1, -0.08300741217032802],
  [3.84, 1, -2.9948622271800254],
  [5, 10, -0.11521107470692993],
  [900, 3, -446.823484705809],
  [520, 500, -1.3494245529963729],
])('gives the log χ² tail at %d on %d degrees of freedom', (x, degrees, expected) => {
  expectAllClose([math.chiSquareLogSurvival(x, degrees)], [expected], { relative: 1e-12 });
});

it.each([
  [-0.2, 1, -0.8274399102171166],
  [-3, 4.5, -4.063402215904851],
  [2, 30, -0.0276924431296673],
  [-60, 100, -183.75649187990976],
  [-1.5, 100000.0, -2.7059207735220485],
  [-100000000.0, 3, -55.164318792812495],
])('gives the log t tail at %d on %d degrees of freedom', (t, degrees, expected) => {
  expectAllClose([math.studentLogCdf(t, degrees)], [expected], { relative: 1e-10 });
});

it('inverts the normal tail, however far out', () => {
  const scores = fc.oneof(
    fc.double({ min: -3000, max: 5, noNaN: true }),
    fc.integer({ min: -9000, max: 5000 }).map((i) => i / 1000),
  );
  const roundTrip = fc.property(scores, (z) =>
    expectAllClose([math.normalQuantileOfLog(math.normalLogCdf(z))], [z], { relative: 1e-14, absolute: 1e-15 }),
  );
  fc.assert(roundTrip, { seed: 1, numRuns: 3000 });
  expect([0, 0.5, 1].map(math.normalQuantile).map((x) => x + 0)).toEqual([-Infinity, 0, Infinity]);
  expect(math.absoluteZOfNegLog10P(math.negLog10TwoSidedP(-300))).toBeCloseTo(300, 10);
});

it('finds a minimum inside the bounds or at one', () => {
  expect(math.minimiseScalar((x) => Math.cosh(x - 1.25), -5, 9).x).toBeCloseTo(1.25, 6);
  expect(math.minimiseScalar((x) => x, 2, 3).x).toBeCloseTo(2, 7);
});

it('draws normals with the right moments, from streams that repeat and differ', () => {
  const draws = new math.Random(7, 'a').normals(200_000);
  const moments = [1, 2, 4].map((power) => math.sum(draws.map((x) => x ** power)) / draws.length);
  expectAllClose(moments, [0, 1, 3], { absolute: 0.01, relative: 0.02 });
  expect(new math.Random(7, 'a').normal()).toBe(draws[0]);
  expect(new math.Random(7, 'b').normal()).not.toBe(draws[0]);
  expect(new math.Random(1).sample(5, 5).sort()).toEqual([0, 1, 2, 3, 4]);
});

it('finds the median that sorting does, with ties too', () => {
  const agrees = fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 40, size: 'max' }), (values) => {
    const sorted = Float64Array.from(values).sort();
    expect(math.median(values)).toBe((sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2);
  });
  fc.assert(agrees, { seed: 1, numRuns: 500 });
});
