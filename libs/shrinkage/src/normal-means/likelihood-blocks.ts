import { LOG_SQRT_2PI, type Matrix, combineRows, kernelMatrix, kernelVector } from '@locusmesh/math';
import { SimpleMixture } from '@locusmesh/math/normal-mixture';
import type { Observations } from './observations';
import { LEAST_LIKELIHOOD, piecesOf, simpleForm } from './pieces';
import { Posterior } from './posterior';
import type { Mixture } from './prior';

const { log, min } = Math;

const BLOCK_ROWS = 256;

/** The likelihood of each component for one block of rows after another. Make it inside a kernel scope. */
export class LikelihoodBlocks {
  readonly blockRows: number;
  /** A row for each component, and a column for each row of the block. A column has a scale of its own. */
  readonly table: Matrix;
  readonly totals: Float64Array;
  /** The logarithm of that scale, or NaN where it is 1 / (s √2π). */
  private readonly logScales: Float64Array;
  private readonly ones: Float64Array;
  private readonly posterior: Posterior;
  private readonly quick?: { mixture: SimpleMixture; largestS: number };
  private top = 0;

  /** The components' own weights are ignored. */
  constructor(
    private readonly rows: Observations,
    components: Mixture,
    df = Infinity,
  ) {
    const pieces = piecesOf({ ...components, pi: components.pi.map(() => 1) });
    const blockRows = (this.blockRows = min(BLOCK_ROWS, rows.x.length + (rows.x.length & 1)));
    this.table = kernelMatrix(components.pi.length, blockRows);
    [this.totals, this.logScales] = [kernelVector(blockRows), new Float64Array(blockRows)];
    this.ones = new Float64Array(components.pi.length).fill(1);
    this.posterior = new Posterior(pieces, df);
    const simple = df === Infinity ? simpleForm(pieces) : undefined;
    this.quick = simple && { mixture: new SimpleMixture(simple.components, blockRows), largestS: simple.largestS };
  }

  /** Fills the table from the rows that begin at `top`, and returns how many there were. */
  load(top: number): number {
    const { x, s } = this.rows;
    const count = min(this.blockRows, x.length - top);
    this.top = top;
    this.logScales.fill(NaN);
    if (this.quick) {
      this.quick.mixture.load(x.subarray(top, top + count), s.subarray(top, top + count));
      this.quick.mixture.likelihoods(this.table);
      combineRows(this.table, this.ones, this.totals);
    }
    this.mendRows(count, this.quick?.largestS ?? 0);
    return count;
  }

  /** The logarithm of the sum of a row's likelihoods. */
  logTotal(i: number): number {
    const logScale = this.logScales[i];
    return Number.isNaN(logScale) ? log(this.totals[i]) - log(this.rows.s[this.top + i]) - LOG_SQRT_2PI : logScale;
  }

  private mendRows(count: number, largestS: number): void {
    const { rows, totals, top } = this;
    for (let i = 0; i < count; i++) {
      if (!(totals[i] > LEAST_LIKELIHOOD && rows.s[top + i] <= largestS)) this.loadWithCare(i);
    }
  }

  private loadWithCare(i: number): void {
    const { posterior, blockRows, table, rows } = this;
    posterior.condition(rows.x[this.top + i], rows.s[this.top + i]);
    for (let k = 0; k < table.rows; k++) table.data[k * blockRows + i] = 0;
    for (let k = 0; k < posterior.pieces.length; k++) {
      table.data[posterior.pieces[k].component * blockRows + i] += posterior.weights[k];
    }
    this.totals[i] = 1;
    this.logScales[i] = posterior.logLikelihood;
  }
}
