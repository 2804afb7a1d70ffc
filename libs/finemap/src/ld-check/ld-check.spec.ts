import { Random, toMatrix } from '@locusmesh/math';
import { onBothBackends, simulateLocus } from '@locusmesh/testing';
import { ldOutliers } from '.';
import { ldCheck, susieRss } from '..';
import { matrixLd } from '../core';

const { z, ld, n } = simulateLocus(new Random(1, 'locus'), { 40: 0.6 }, 140, 1000);
const flipped = z.with(41, -z[41]);

it('flags a flipped allele and nothing else, with or without eigenvectors', () =>
  onBothBackends(() => {
    for (const [scores, expected] of [
      [z, []],
      [flipped, [41]],
    ]) {
      expect(ldCheck({ z: scores, ld, n }).flagged).toEqual(expected);
      const outliers = ldOutliers(Float64Array.from(scores), matrixLd(toMatrix(ld, 'LD')), n);
      expect([...outliers]).toEqual(z.map((_, j) => Number(expected.includes(j))));
    }
  }));

it('names the suspect when SuSiE refuses the LD', () => {
  const ids = z.map((_, j) => `rs${j}`);
  expect(() => susieRss({ z: flipped, ld, n, ids, estimateResidualVariance: true })).toThrow(
    /mismatch.*flipped for "rs41" \(z = .*ld-check/,
  );
});
