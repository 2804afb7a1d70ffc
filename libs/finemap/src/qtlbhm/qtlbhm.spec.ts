import { Random } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { qtlbhm } from '..';
import { annotate } from './annotate';
import { Likelihood } from './likelihood';

it('has the gradient and the observed information of its likelihood', () => {
  const random = new Random(1);
  const loci = Array.from({ length: 6 }, () => ({
    patterns: [0, 1, 2, 3],
    logCounts: [...random.normals(4)],
    logFactors: [...random.normals(4)],
  }));
  const likelihood = new Likelihood(loci, [[], [0], [1], [0, 1]], 2);
  const at = random.normals(3);
  const curvatureAt = (point) => likelihood.curvature(point, likelihood.posteriors(point));
  const slopes = (f) => [...at].map((value, a) => (f(at.with(a, value + 1e-6)) - f(at.with(a, value - 1e-6))) / 2e-6);
  const total = (point) => likelihood.posteriors(point).reduce((sum, { logLikelihood }) => sum + logLikelihood, 0);
  expectAllClose(curvatureAt(at).gradient, slopes(total), { absolute: 1e-7 });
  const information = [0, 1, 2].flatMap((a) => slopes((point) => -curvatureAt(point).gradient[a]));
  expectAllClose(curvatureAt(at).observed.data, information, { absolute: 1e-7 });
});

it('counts a variant once, from the start of an interval to just before its end', () => {
  const position = Array.from({ length: 300 }, (_, j) => 299 - j);
  const intervals = [
    [10, 80, 'a'],
    [50, 110, 'a'],
    [0, 99, 'b'],
  ].map(([start, end, label]) => ({ chrom: '1', start, end, label }));
  const annotated = annotate({ chrom: position.map(() => '1'), position }, intervals);
  expect(annotated).toMatchObject({ labels: ['a'], counts: [100], skipped: ['b'] });
});

it('finds the weight and the prior that certain signals imply, and lets a later row replace an earlier', () => {
  // Of 200 loci of ten variants, 150 are QTLs, and 75 of those at the one annotated variant: odds of 9 to 1.
  const rows = Array.from({ length: 2000 }, (_, j) => j);
  const isCausal = (j) => j < 1500 && j % 10 === Number(j < 750);
  const fit = qtlbhm({
    statistics: {
      locus: [0, ...rows.map((j) => Math.floor(j / 10))],
      variant: [5, ...rows],
      effect: [9, ...rows.map((j) => Number(isCausal(j)))],
      standardError: [1e-6, ...rows.map(() => 1e-6)],
    },
    variants: { chrom: rows.map(() => '1'), position: rows },
    annotations: rows.filter((j) => j % 10 === 0).map((start) => ({ chrom: '1', start, end: start + 1, label: 'a' })),
    mintol: 0,
  });
  expectAllClose([fit.annotations[0].weight, fit.priorQtl], [Math.log(9), 0.75], { absolute: 0.02 });
  expect([fit.variantPosterior[0], fit.variantPosterior[2], fit.converged]).toEqual([NaN, 1, true]);
  expect(fit.warnings).toEqual([expect.stringMatching(/^1 row was replaced/)]);
});
