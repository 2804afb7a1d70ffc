import fc from 'fast-check';
import { Random, rowOf, transpose, withKernelScope } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { ash } from '../ash';
import { ebnm } from '../ebnm';
import { componentsAround } from './components';
import { fitMixture } from './fit-mixture';
import { LikelihoodBlocks } from './likelihood-blocks';
import { piecesOf, splitAtZero } from './pieces';
import { Posterior } from './posterior';
import { forEachPosterior } from './row-posteriors';

/** Rows from the centre to far beyond every component, with errors that span six decades. */
function awkwardCase(seed, kind) {
  const random = new Random(seed);
  const s = random.normals(301).map((z) => Math.exp(2.5 * z));
  const x = s.map((error) => error * random.normal() * Math.exp(1.5 * random.normal()));
  const widths = [...(seed % 3 ? [0] : []), 0.01, 0.2, 3, 50];
  const { mixture } = componentsAround(seed % 2 ? 0 : 0.1, widths, kind);
  return { rows: { x, s }, prior: { ...mixture, pi: mixture.pi.map(() => random.uniform() ** 6) } };
}

const summary = (p) => [p.variance, p.negative, p.zero, p.positive];
const forKinds = (check) =>
  fc.assert(fc.property(fc.nat(), fc.constantFrom('uniform', 'halfuniform', '+uniform', 'normal'), check), {
    seed: 1,
    numRuns: 24,
  });

it('gives the posteriors through kernels that it gives with care', () =>
  forKinds((seed, kind) => {
    const { rows, prior } = awkwardCase(seed, kind);
    const pieces = splitAtZero(piecesOf(prior));
    const careful = new Posterior(pieces);
    forEachPosterior(pieces, rows, (i, quick) => {
      careful.condition(rows.x[i], rows.s[i]);
      careful.findSigns();
      expectAllClose(summary(quick), summary(careful), { relative: 1e-9, absolute: 1e-200 });
      expectAllClose([quick.mean], [careful.mean], { absolute: 1e-10 * Math.sqrt(careful.variance), relative: 1e-10 });
      expectAllClose([quick.logLikelihood], [careful.logLikelihood], { absolute: 1e-10 });
    });
  }));

it('gives the likelihoods through kernels that it gives with care', () =>
  forKinds((seed, kind) =>
    withKernelScope(() => {
      const { rows, prior } = awkwardCase(seed, kind);
      const careful = new Posterior(piecesOf({ ...prior, pi: prior.pi.map(() => 1) }));
      const blocks = new LikelihoodBlocks(rows, prior);
      for (const top of [0, blocks.blockRows]) {
        const [count, table] = [blocks.load(top), transpose(blocks.table)];
        for (let i = 0; i < count; i++) {
          careful.condition(rows.x[top + i], rows.s[top + i]);
          const shares = rowOf(table, i).map((likelihood) => likelihood / blocks.totals[i]);
          expectAllClose(shares, careful.weights, { relative: 1e-9, absolute: 1e-150 });
          expectAllClose([blocks.logTotal(i)], [careful.logLikelihood], { absolute: 1e-10 });
        }
      }
    }),
  ));

describe('a fit that starts on bins', () => {
  const random = new Random(1);
  const s = new Float64Array(20_000).map(() => 1 + 0.2 * random.uniform());
  const x = s.map((error, i) => error * random.normal() + (i % 5 ? 0 : 3 * random.normal()));

  it('ends on the mixture weights of the rows themselves', () => {
    const fit = ash({ betahat: x, sebetahat: s, method: 'shrink' });
    expect(fit.loglik).toBeCloseTo(fitMixture({ x, s }, fit.fittedG).logLikelihood, 6);
  });

  it('ends where the log-likelihood of the rows has no slope in any parameter of a slab', () => {
    const { fittedG: g } = ebnm({ x, s, mode: 'estimate' });
    const moves = [
      (d) => ({ pi: [g.pi[0] - d, g.pi[1] + d] }),
      (d) => ({ sd: [0, g.sd[1] + d] }),
      (d) => ({ mean: g.mean.map((mean) => mean + d) }),
    ];
    for (const move of moves) {
      const [below, above] = [-1e-5, 1e-5].map((d) => ebnm({ x, s, gInit: { ...g, ...move(d) }, fixG: true }));
      expect(Math.abs(above.logLikelihood - below.logLikelihood) / 2e-5).toBeLessThan(0.03);
    }
  });
});
