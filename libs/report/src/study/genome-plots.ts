// A genome's variants, cut down to the points that a screen can tell apart.
import { compareChromosomes } from '@locusmesh/genetics';
import { maximum, sum } from '@locusmesh/math';
import type { StudyReport } from '../explorer/data';
import type { Associations } from './results';

/** Cells across the genome and up the plot. Points below the significance line share wider cells, as there are so many. */
const GRID = { columns: 3000, weakColumns: 700, rows: 130 };
const QQ_STEP = 0.02;
const COMMON_HUNDREDTHS = 1000;

const twoDecimals = (value: number): number => Math.round(100 * value) / 100;

function largestFinite(values: Float32Array): number {
  let largest = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > largest && values[i] < Infinity) largest = values[i];
  return largest;
}

/** How many values there are at each hundredth, which is as finely as they are plotted. */
function tallyHundredths(values: Float32Array, rare: Map<number, number>, common: Int32Array): void {
  for (let i = 0; i < values.length; i++) {
    const bin = Math.round(100 * values[i]);
    if (bin >= 0 && bin < common.length) common[bin]++;
    else if (Number.isFinite(bin)) rare.set(bin, (rare.get(bin) ?? 0) + 1);
  }
}

export function manhattanPoints(associations: Associations, threshold: number): StudyReport['manhattan'] {
  const top = Math.max(threshold, ...associations.map(({ negLog10P }) => largestFinite(negLog10P)));
  const length = associations.reduce(
    (total, { pos }) => total + maximum(pos) - pos.reduce((least, at) => Math.min(least, at)) + 1,
    0,
  );
  return associations
    .toSorted((a, b) => compareChromosomes(a.chrom, b.chrom))
    .map(({ chrom, pos, negLog10P }) => {
      const strongestInCell = new Map<number, number>();
      for (let i = 0; i < pos.length; i++) {
        const isWeak = negLog10P[i] < threshold;
        const column = Math.floor((pos[i] / length) * (isWeak ? GRID.weakColumns : GRID.columns));
        const cell = (column * (GRID.rows + 1) + Math.floor((negLog10P[i] / top) * GRID.rows)) * 2 + Number(isWeak);
        if (Number.isFinite(cell) && !(negLog10P[strongestInCell.get(cell) ?? -1] >= negLog10P[i]))
          strongestInCell.set(cell, i);
      }
      const kept = [...strongestInCell.values()];
      return { chrom, pos: kept.map((i) => pos[i]), strength: kept.map((i) => twoDecimals(negLog10P[i])) };
    });
}

export function qqPoints(associations: Associations): StudyReport['qq'] {
  const [rare, common] = [new Map<number, number>(), new Int32Array(COMMON_HUNDREDTHS)];
  for (const { negLog10P } of associations) tallyHundredths(negLog10P, rare, common);
  const bins = [...rare, ...common.entries()].sort(([a], [b]) => b - a);
  const total = sum(bins.map(([, count]) => count));
  const points: StudyReport['qq'] = { expected: [], observed: [] };
  let [next, passed] = [0, 0];
  // Ranks grow geometrically, which spaces the points evenly along the expected axis.
  for (let rank = 1; rank <= total; rank = Math.max(rank + 1, Math.floor(rank * 10 ** (QQ_STEP / 2)))) {
    while (passed < rank) passed += bins[next++][1];
    points.expected.push(twoDecimals(-Math.log10((rank - 0.5) / total)));
    points.observed.push(bins[next - 1][0] / 100);
  }
  return points;
}
