// A genome's variants, cut down to the points that a screen can tell apart.
import { compareChromosomes } from '@locusmesh/genetics';
import { maximum } from '@locusmesh/math';
import type { StudyReport } from '../explorer/data';
import type { Associations } from './results';

/** Cells across the genome and up the plot. Points below the significance line share wider cells, as there are so many. */
const GRID = { columns: 3000, weakColumns: 700, rows: 130 };
const QQ_STEP = 0.02;

const twoDecimals = (value: number): number => Math.round(100 * value) / 100;

export function manhattanPoints(associations: Associations, threshold: number): StudyReport['manhattan'] {
  const top = Math.max(threshold, ...associations.map(({ negLog10P }) => maximum(negLog10P.filter(Number.isFinite))));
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
  const parts = associations.map(({ negLog10P }) => negLog10P.filter(Number.isFinite));
  const all = new Float32Array(parts.reduce((count, part) => count + part.length, 0));
  parts.reduce((offset, part) => (all.set(part, offset), offset + part.length), 0);
  all.sort().reverse();
  const points: StudyReport['qq'] = { expected: [], observed: [] };
  // Ranks grow geometrically, which spaces the points evenly along the expected axis.
  for (let rank = 1; rank <= all.length; rank = Math.max(rank + 1, Math.floor(rank * 10 ** (QQ_STEP / 2)))) {
    points.expected.push(twoDecimals(-Math.log10((rank - 0.5) / all.length)));
    points.observed.push(twoDecimals(all[rank - 1]));
  }
  return points;
}
