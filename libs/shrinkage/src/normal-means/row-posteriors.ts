import { LOG_SQRT_2PI, withKernelScope } from '@locusmesh/math';
import { type MomentSums, SimpleMixture } from '@locusmesh/math/normal-mixture';
import type { Observations } from './observations';
import { ATOM, LEAST_LIKELIHOOD, NORMAL, type Piece, simpleForm } from './pieces';
import { Posterior, type RowPosterior } from './posterior';

const { abs, log, min } = Math;

const BLOCK_ROWS = 512;
/** The variance is trusted where it is at least this share of the terms that cancelled in it, which leaves 10 digits. */
const LEAST_REMAINDER = 1e-5;
/** The kernels hold the centre within 40 standard errors of a row. */
const FARTHEST_CENTRE = 35;

/** One row's posterior, out of a block's sums. */
class SummedPosterior implements RowPosterior {
  mean = NaN;
  variance = NaN;
  negative = NaN;
  zero = NaN;
  positive = NaN;
  logLikelihood = NaN;

  constructor(private readonly centre: number) {}

  /** Returns false where underflow or cancellation may have cost accuracy. */
  read({ negative, zero, positive, firsts, seconds, sizes }: MomentSums, i: number, x: number, s: number): boolean {
    const total = negative[i] + zero[i] + positive[i];
    const z = (x - this.centre) / s;
    const offset = firsts[i] / total;
    const spread = seconds[i] / total - offset * offset;
    const cancelled = (sizes[i] / total) * (1 + z * z);
    if (!(total > LEAST_LIKELIHOOD && abs(z) < FARTHEST_CENTRE && spread >= LEAST_REMAINDER * cancelled)) return false;
    this.mean = this.centre + s * offset;
    this.variance = s * s * spread;
    this.negative = negative[i] / total;
    this.zero = zero[i] / total;
    this.positive = positive[i] / total;
    this.logLikelihood = log(total / s) - LOG_SQRT_2PI;
    return true;
  }
}

/** The place of the pieces' atom, or else the middle of the first, if they are uniforms with at most one such place. */
function centreOf(pieces: Piece[]): number | undefined {
  const atoms = pieces.filter(({ kind }) => kind === ATOM);
  const centre = atoms[0]?.mean ?? (pieces[0].a + pieces[0].b) / 2;
  return pieces.every(({ kind, mean }) => kind !== NORMAL && (kind !== ATOM || mean === centre)) ? centre : undefined;
}

/**
 * Visits each row's posterior under a normal likelihood, for pieces that have been split at zero. Uniforms, which are
 * ash's default, go through kernels wherever those are accurate.
 */
export function forEachPosterior(
  pieces: Piece[],
  { x, s }: Observations,
  visit: (row: number, posterior: RowPosterior) => void,
): void {
  const careful = new Posterior(pieces);
  const visitWithCare = (row: number): void => {
    careful.condition(x[row], s[row]);
    careful.findSigns();
    visit(row, careful);
  };
  const [simple, centre] = [simpleForm(pieces), centreOf(pieces)];
  if (!simple || centre === undefined) {
    for (let row = 0; row < x.length; row++) visitWithCare(row);
    return;
  }
  const [summed, weights] = [new SummedPosterior(centre), pieces.map(({ weight }) => weight)];
  const visitBlock = (sums: MomentSums, top: number, end: number): void => {
    for (let row = top; row < end; row++) {
      if (s[row] <= simple.largestS && summed.read(sums, row - top, x[row], s[row])) visit(row, summed);
      else visitWithCare(row);
    }
  };
  withKernelScope(() => {
    const mixture = new SimpleMixture(simple.components, BLOCK_ROWS, centre);
    for (let top = 0; top < x.length; top += BLOCK_ROWS) {
      const end = min(x.length, top + BLOCK_ROWS);
      mixture.load(x.subarray(top, end), s.subarray(top, end));
      visitBlock(mixture.momentSums(weights), top, end);
    }
  });
}
