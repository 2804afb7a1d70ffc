import { Random } from '@locusmesh/math';
import { ash, ebnm, flash, mash, ud } from '.';

/** Zeros cost no memory until they are written. */
const blank = (rows, columns) => ({ rows, columns, data: new Float64Array(rows * columns) });
const drawn = (rows, columns) => ({ rows, columns, data: new Random(1).normals(rows * columns) });
const fineGrid = Array.from({ length: 20_000 }, (_, i) => 1 + i);

it.each([
  ['ash', () => ash({ betahat: { length: 1e12 }, sebetahat: 1 }), /96 TB.*--fixg/],
  ['ebnm', () => ebnm({ x: { length: 1e12 } }), /32 TB.*--fix-g/],
  ['flash', () => flash({ data: blank(20_000, 7000), s: blank(20_000, 7000), varType: 'zero' }), /4.48 GB.*fewer rows/],
  ['ud', () => ud({ dat: drawn(1000, 2), nRank1: 1e6 }), /1,000,006 components needs at least 8.03 GB.*fewer/],
  [
    'mash',
    () => mash({ bhat: drawn(10_000, 2), grid: fineGrid, npc: 2 }),
    /200,001 components needs at least 8.01 GB.*--fixg/,
  ],
])('refuses a problem too large for %s before the work starts', (_, run, message) => {
  expect(run).toThrow(message);
});
