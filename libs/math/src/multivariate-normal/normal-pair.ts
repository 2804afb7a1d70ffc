import { multivariateNormalKernels } from '../generated/multivariate-normal';
import { isInKernelMemory, kernelVector } from '../kernel-memory';
import type { Matrix } from '../matrix';
import { LOG_SQRT_2PI } from '../normal';

/** An observation whose error covariance is S V S, with `scales` on the diagonal of S. */
export interface NoisyRow {
  /** NaN where missing. */
  x: Float64Array;
  scales: Float64Array;
  v: Matrix;
}

const SPARE_ROWS = 3;

function addressOf(values: Float64Array, spare: Float64Array): number {
  if (isInKernelMemory(values)) return values.byteOffset;
  spare.set(values);
  return spare.byteOffset;
}

/**
 * Solves with T = scale · U + S V S over a row's observed coordinates, for two problems at a time: one in each SIMD
 * lane. Beside the density of x it gives r'T⁻¹x and r'T⁻¹r for further rows r. Make it inside a kernel scope.
 */
export class NormalPair {
  private readonly kernels = multivariateNormalKernels();
  private readonly work: Float64Array;
  private readonly results: Float64Array;
  private readonly products: Float64Array;
  private readonly spare: Record<'x' | 'scales' | 'v' | 'u' | 'rows', Float64Array>;
  private readonly observed = [0, 0];
  private count = 0;
  private hasProducts = false;

  constructor(
    private readonly order: number,
    mostRows: number,
  ) {
    this.work = kernelVector(2 * order * (order + 1 + mostRows + SPARE_ROWS));
    this.results = kernelVector(6 + 4 * mostRows);
    this.products = kernelVector(2 * mostRows * mostRows);
    const [x, scales, v, u, rows] = [1, 1, order, order, mostRows].map((count) => kernelVector(count * order));
    this.spare = { x, scales, v, u, rows };
  }

  /** Both lanes must have as many further rows. Matrices that are not in kernel memory are copied. */
  load(lane: number, { x, scales, v }: NoisyRow, u: Matrix, scale: number, rows?: Matrix): void {
    const { kernels, order, spare } = this;
    const at = this.work.byteOffset + 8 * lane;
    const xAt = addressOf(x, spare.x);
    const [sAt, vAt, uAt] = [addressOf(scales, spare.scales), addressOf(v.data, spare.v), addressOf(u.data, spare.u)];
    this.observed[lane] = kernels.loadLane(at, order, xAt, sAt, vAt, uAt, scale);
    this.count = rows?.rows ?? 0;
    if (rows) kernels.loadRows(at + 16 * order * (order + 1), order, xAt, addressOf(rows.data, spare.rows), rows.rows);
  }

  solve(): void {
    this.kernels.factorPair(this.work.byteOffset, this.order, this.count + 1, this.results.byteOffset);
    this.hasProducts = false;
  }

  /** Loads, solves and reads the items two by two. */
  forEach<Item>(
    items: ArrayLike<Item>,
    load: (item: Item, lane: number) => void,
    read: (item: Item, lane: number) => void,
  ): void {
    for (let i = 0; i < items.length; i += 2) {
      const isPair = i + 1 < items.length;
      load(items[i], 0);
      if (isPair) load(items[i + 1], 1);
      this.solve();
      read(items[i], 0);
      if (isPair) read(items[i + 1], 1);
    }
  }

  /** log N(x; 0, T), which is not finite unless T is positive definite. */
  logDensity(lane: number): number {
    return -0.5 * (this.results[lane] + this.results[2 + lane]) - this.observed[lane] * LOG_SQRT_2PI;
  }

  /** r'T⁻¹x */
  withX(lane: number, row: number): number {
    return this.results[6 + 4 * row + lane];
  }

  /** r'T⁻¹r */
  withItself(lane: number, row: number): number {
    return this.results[8 + 4 * row + lane];
  }

  /** out += weight · R T⁻¹ R' */
  addProducts(lane: number, weight: number, out: Float64Array): void {
    const { order, count, products } = this;
    const rows = this.work.byteOffset + 16 * order * (order + 1);
    if (!this.hasProducts) this.kernels.gramPair(rows, order, count, products.byteOffset);
    this.hasProducts = true;
    for (let i = 0; i < count * count; i++) out[i] += weight * products[2 * i + lane];
  }
}
