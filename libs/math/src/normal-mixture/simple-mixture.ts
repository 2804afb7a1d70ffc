import { mixtureLikelihoodsKernels } from '../generated/mixture-likelihoods';
import { inKernelMemory, kernelVector } from '../kernel-memory';
import type { Matrix } from '../matrix';
import { millsSeries } from './mills-series';

/** A normal, which with no variance is an atom, or a constant density on a finite interval. */
export type SimpleComponent = { mean: number; variance: number } | { a: number; b: number; height: number };

/** For each row, sums over components of their weight times their likelihood times a power of (θ − centre) / s. */
export interface MomentSums {
  /** The power 0, for θ below, at and above zero. */
  negative: Float64Array;
  zero: Float64Array;
  positive: Float64Array;
  firsts: Float64Array;
  seconds: Float64Array;
  /** The size of the terms that cancelled in these. */
  sizes: Float64Array;
}

/**
 * Components of a prior on θ, against one block after another of rows x ~ N(θ, s²). Likelihoods are in units of
 * 1 / (s √2π), and vanish some 38 standard errors away. Make it inside a kernel scope.
 */
export class SimpleMixture {
  private readonly x: Float64Array;
  private readonly s: Float64Array;
  private readonly series = inKernelMemory(millsSeries());
  /** The address of the table for each end of a uniform, and for the centre. Components often share one. */
  private readonly ends = new Map<number, number>();
  private readonly sums: MomentSums;

  /** `blockRows` is even. `centre` is for `momentSums`. */
  constructor(
    private readonly components: readonly SimpleComponent[],
    private readonly blockRows: number,
    private readonly centre?: number,
  ) {
    const vector = (): Float64Array => kernelVector(blockRows);
    [this.x, this.s] = [vector(), vector()];
    this.sums = {
      negative: vector(),
      zero: vector(),
      positive: vector(),
      firsts: vector(),
      seconds: vector(),
      sizes: vector(),
    };
    const ends = components.flatMap((component) => ('a' in component ? [component.a, component.b] : []));
    for (const end of new Set(centre === undefined ? ends : [centre, ...ends])) {
      this.ends.set(end, kernelVector(3 * blockRows).byteOffset);
    }
  }

  /** Takes up to a block of rows. The last is repeated to fill it. */
  load(x: Float64Array, s: Float64Array): void {
    this.x.set(x);
    this.s.set(s);
    this.x.fill(x[x.length - 1], x.length);
    this.s.fill(s[s.length - 1], s.length);
    const { tabulateEnd } = mixtureLikelihoodsKernels();
    this.ends.forEach((table, end) => {
      tabulateEnd(this.x.byteOffset, this.s.byteOffset, this.blockRows, end, this.series.byteOffset, table);
    });
  }

  /** Fills a kernel matrix that has a row for each component, and a column for each row of a block. */
  likelihoods(out: Matrix): void {
    const { normalLikelihoods, uniformLikelihoods } = mixtureLikelihoodsKernels();
    const [x, s, count] = [this.x.byteOffset, this.s.byteOffset, this.blockRows];
    for (let k = 0, to = out.data.byteOffset; k < this.components.length; k++, to += 8 * count) {
      const component = this.components[k];
      if ('a' in component) {
        const { a, b, height } = component;
        uniformLikelihoods(s, count, this.tableOf(a), this.tableOf(b), height, to);
      } else normalLikelihoods(x, s, count, component.mean, component.variance, to);
    }
  }

  /** The components must be atoms at the centre, and uniforms on one side of zero. The next call reuses the arrays. */
  momentSums(weights: readonly number[]): MomentSums {
    const { addAtom, addUniform } = mixtureLikelihoodsKernels();
    const { components, blockRows, sums, centre = 0 } = this;
    const centres = this.tableOf(centre);
    for (const sum of Object.values(sums) as Float64Array[]) sum.fill(0);
    for (let k = 0; k < components.length; k++) {
      const component = components[k];
      if ('a' in component) {
        addUniform(
          this.s.byteOffset,
          blockRows,
          this.tableOf(component.a),
          this.tableOf(component.b),
          centres,
          weights[k] * component.height,
          (component.a < 0 ? sums.negative : sums.positive).byteOffset,
          sums.firsts.byteOffset,
          sums.seconds.byteOffset,
          sums.sizes.byteOffset,
        );
      } else {
        const masses = centre < 0 ? sums.negative : centre > 0 ? sums.positive : sums.zero;
        addAtom(blockRows, centres, weights[k], masses.byteOffset);
      }
    }
    return sums;
  }

  private tableOf(end: number): number {
    return this.ends.get(end) as number;
  }
}
