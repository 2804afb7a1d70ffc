import fc from 'fast-check';
import { Random, identity, multiply } from '@locusmesh/math';
import { added, matrixOf, scaled } from '@locusmesh/math/small-matrices';
import { expectAllClose } from '@locusmesh/testing';
import { penalisedEigenvalue } from './penalty';
import { ud } from './ud';

const [ROWS, ORDER] = [61, 3];
const close = { absolute: 1e-7, relative: 1e-7 };
const forSeeds = (check, numRuns = 4) => fc.assert(fc.property(fc.integer(), check), { seed: 1, numRuns });

function simulate(seed) {
  const random = new Random(seed);
  const named = (name, rank) => {
    const root = { rows: ORDER, columns: rank, data: random.normals(ORDER * rank) };
    return { name, matrix: multiply(root, root, { transposeB: true }) };
  };
  const shared = random.normals(ROWS);
  return {
    dat: matrixOf(ROWS, ORDER, (i) => 2 * random.normal() + (i % 2) * 4 * shared[i]),
    v: added(identity(ORDER), named('v', 2).matrix, 0.2),
    uScaled: [named('shape', 2)],
    uRank1: [named('line', 1)],
    uUnconstrained: [named('free', 6), named('other', 6)],
    maxiter: 8,
    tolLik: -Infinity,
  };
}

const UPDATES = [
  {},
  { unconstrainedUpdate: 'ed', rank1Update: 'fa', scaledUpdate: 'em' },
  { unconstrainedUpdate: 'fa' },
  { unconstrainedUpdate: 'ed', rank1Update: 'none', scaledUpdate: 'none', residUpdate: 'em' },
  { lambda: 3 },
  { lambda: 3, penaltyType: 'nu' },
  { lambda: 3, unconstrainedUpdate: 'ed' },
];

function expectNoFall({ progress }) {
  const gains = progress.slice(1).map((step, i) => step.loglikPenalized - progress[i].loglikPenalized);
  expect(Math.min(...gains)).toBeGreaterThan(-1e-6);
  expect(gains[0]).toBeGreaterThan(0);
}

describe('ud', () => {
  it('takes one component to the sample covariance less V in one step', () => {
    const dat = [
      [3, 0],
      [-3, 0],
      [0, 1],
      [0, -1],
    ];
    const { components } = ud({ dat, uScaled: [], nUnconstrained: 1, maxiter: 1, minval: 0 });
    expectAllClose(components[0].matrix.data, [3.5, 0, 0, 0], { absolute: 1e-12 });
  });

  it.each(UPDATES)('never lowers its objective with %j', (updates) => {
    forSeeds((seed) => expectNoFall(ud({ ...simulate(seed), ...updates })));
  });

  it.each(['fa', 'em'])('never lowers it with errors and gaps of their own in the rows, under %s', (scaledUpdate) => {
    forSeeds((seed) => {
      const { dat, ...rest } = simulate(seed);
      const bhat = { ...dat, data: dat.data.map((value, at) => (at % 7 ? value : NaN)) };
      const shat = { ...dat, data: bhat.data.map((value, at) => 0 * value + 0.5 + (at % 5) / 4) };
      expectNoFall(ud({ ...rest, bhat, shat, scaledUpdate }));
    }, 2);
  });

  it.each(UPDATES)('follows a change of units and signs with %j', (updates) => {
    const units = [-10, 0.2, 3];
    const moved = ({ data }) => matrixOf(ORDER, ORDER, (i, j) => units[i] * units[j] * data[i * ORDER + j]);
    const allMoved = (list) => list.map(({ name, matrix }) => ({ name, matrix: moved(matrix) }));
    forSeeds((seed) => {
      const input = { ...simulate(seed), ...updates };
      const fit = ud(input);
      const other = ud({
        ...input,
        dat: { ...input.dat, data: input.dat.data.map((value, at) => value * units[at % ORDER]) },
        v: moved(input.v),
        uScaled: allMoved(input.uScaled),
        uRank1: allMoved(input.uRank1),
        uUnconstrained: allMoved(input.uUnconstrained),
      });
      expectAllClose([other.loglik + ROWS * Math.log(6)], [fit.loglik], close);
      expectAllClose(other.responsibilities.data, fit.responsibilities.data, close);
      fit.components.forEach(({ matrix }, k) =>
        expectAllClose(other.components[k].matrix.data, moved(matrix).data, close),
      );
    }, 2);
  });

  it('gives the same fit for one V as for that V in every row', () => {
    forSeeds((seed) => {
      const { v, ...input } = { ...simulate(seed), ...UPDATES[1] };
      const [once, byRow] = [ud({ ...input, v }), ud({ ...input, rowV: Array(ROWS).fill(v) })];
      expect(byRow.v).toBeUndefined();
      expectAllClose(byRow.responsibilities.data, once.responsibilities.data, close);
    }, 2);
  });

  it('finds the lower of two minima of a penalised eigenvalue', () => {
    const { log, log1p } = Math;
    const positive = fc.double({ min: -6, max: 5, noNaN: true }).map(Math.exp);
    const property = fc.property(positive, positive, positive, (d, count, scale) => {
      const loss = (e) => count * (log1p(e) + d / (1 + e)) + 5 * (log(e / scale) + scale / e);
      const onGrid = Array.from({ length: 400 }, (_, i) => loss(1e-4 * 1.05 ** i));
      const found = penalisedEigenvalue(d, count, scale, { lambda: 5, penaltyType: 'iw' });
      expect(loss(found)).toBeLessThanOrEqual(Math.min(...onGrid) + 1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it.each([
    [{ v: scaled(identity(ORDER), 0) }, 'V is not positive definite'],
    [{ v: matrixOf(ORDER, ORDER, (i, j) => Number(i <= j)) }, 'not symmetric'],
    [{ v: identity(2) }, 'there are 3 conditions'],
    [{ lambda: 1, unconstrainedUpdate: 'fa' }, 'needs --unconstrained-update ted or ed'],
    [{ lambda: 1, unconstrainedUpdate: 'ed', penaltyType: 'nu' }, 'ed takes only iw'],
    [{ uScaled: [], uRank1: [], uUnconstrained: [] }, 'no component'],
    [{ uScaled: [{ name: 'free', matrix: identity(ORDER) }] }, 'Two components are called "free"'],
  ])('refuses case %#', (change, message) => expect(() => ud({ ...simulate(1), ...change })).toThrow(message));
});
