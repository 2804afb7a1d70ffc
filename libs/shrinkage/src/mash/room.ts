// Whether a run of mash fits in memory.
import { plural } from '@locusmesh/errors';
import { type Matrix, requireMemory } from '@locusmesh/math';
import type { MashSettings } from './settings';

/** The solver's own arrays, for a few dozen components in use. */
const SOLVER_BYTES_PER_ROW = 512;
const POSTERIOR_TABLES = 5;
const STREAM_REMEDY = 'fit a random subset of the rows, then stream all of them with --g and --fixg';

export function requireRoomForMatrices(count: number, order: number): void {
  requireMemory({
    what: `A prior of ${plural(count, 'matrix', 'matrices')} in ${order} conditions`,
    otherBytes: 16 * count * order ** 2,
    remedy: 'leave singletons out of --cov-methods, or use fewer conditions',
  });
}

export function requireRoomForWeights({ rows, data }: Matrix, components: number): void {
  requireMemory({
    what: `A fit of ${plural(rows, 'row')} to ${plural(components, 'component')}`,
    kernelBytes: rows * (4 * components + SOLVER_BYTES_PER_ROW),
    otherBytes: 3 * data.byteLength,
    remedy: STREAM_REMEDY,
  });
}

export function requireRoomForPosteriors(rows: number, reported: number, { outputlevel }: MashSettings): void {
  if (outputlevel < 2) return;
  requireMemory({
    what: `Holding the posteriors of ${plural(rows, 'row')}`,
    otherBytes: 8 * rows * reported * (POSTERIOR_TABLES + (outputlevel > 2 ? reported : 0)),
    remedy: `${outputlevel > 2 ? 'lower --outputlevel, or ' : ''}${STREAM_REMEDY}`,
  });
}
