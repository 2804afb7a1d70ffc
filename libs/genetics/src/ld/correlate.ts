import { type FloatArray, inKernelMemory, withKernelScope } from '@locusmesh/math';
import { CallProducts, STRIP_WIDTH } from '@locusmesh/math/genotype-products';
import { Teamwork } from '@locusmesh/math/teamwork';
import type { Genotypes } from '../genotypes';
import { Tiles } from './tiles';

export interface MatrixWork {
  /** Other threads may fill the same matrix. */
  team: Teamwork;
  onProgress?: (share: number) => void;
}

const MIRRORED_BLOCK = 32;

/** What turns products of calls into correlations. Calls are of the minor allele, which keeps every term small. */
interface Scaling {
  means: Float64Array;
  /** One over the centred length, negative if the minor allele is not the counted one, and 0 without variance. */
  scales: Float64Array;
  missing: Int32Array[];
}

/** The last strips are the longest and go first, so that threads end together. */
export function forEachStrip(order: number, width: number, work: MatrixWork, visit: (first: number) => void): void {
  const strips = Math.ceil(order / width);
  work.team.forEach(strips, (step) => {
    const first = (strips - 1 - step) * width;
    visit(first);
    work.onProgress?.(1 - (first / order) ** 2);
  });
}

function loadCalls(variants: readonly Genotypes[], products: CallProducts): Scaling {
  const [means, scales] = [new Float64Array(variants.length), new Float64Array(variants.length)];
  const minor = variants[0].copy();
  const missing = variants.map((genotypes, i) => {
    const { mean, squares, called } = genotypes.moments();
    minor.calls.set(genotypes.calls);
    if (mean > 1) minor.invertCalls();
    products.setRow(i, minor.calls);
    if (squares > 0) [means[i], scales[i]] = [Math.min(mean, 2 - mean), (mean > 1 ? -1 : 1) / Math.sqrt(squares)];
    return called < genotypes.sampleCount ? inKernelMemory(genotypes.missingSamples()) : new Int32Array(0);
  });
  return { means, scales, missing };
}

/**
 * With x the calls (0 where missing), m the flags of the missing and μ the means, the centred product of i and j is
 * xᵢ·xⱼ − nμᵢμⱼ + μᵢAᵢⱼ + μⱼAⱼᵢ, where Aᵢⱼ = mᵢ·(xⱼ + μⱼmⱼ/2). A costs only as much as there are missing calls.
 * Its two terms come up in different strips, so each waits on its own side of the diagonal for `mirror` to add them.
 */
function addCallTerms(variants: readonly Genotypes[], out: FloatArray, work: MatrixWork): void {
  const [order, { sampleCount }] = [variants.length, variants[0]];
  const products = new CallProducts(order, sampleCount);
  const scaling = loadCalls(variants, products);
  forEachStrip(order, STRIP_WIDTH, work, (first) => writeStrip(first, products, scaling, sampleCount, out));
}

function writeStrip(first: number, products: CallProducts, scaling: Scaling, samples: number, out: FloatArray): void {
  const { means, scales, missing } = scaling;
  const order = means.length;
  const width = Math.min(STRIP_WIDTH, order - first);
  const dots = products.multiplyStrip(first);
  const [stripMeans, stripScales] = [means.subarray(first), scales.subarray(first)];
  for (let i = 0; i < order; i++) {
    const mean = means[i];
    const scale = scales[i];
    const at = i * order + first;
    const sums = products.sumOver(missing[i]);
    for (let k = 0; k < width; k++) {
      let term = mean * (sums[k] + 0.5 * stripMeans[k] * sums[STRIP_WIDTH + k]);
      if (first + k > i) term += dots[i * STRIP_WIDTH + k] - samples * mean * stripMeans[k];
      out[at + k] = scale * stripScales[k] * term;
    }
  }
}

function addDosageTerms(variants: readonly Genotypes[], out: FloatArray, work: MatrixWork): void {
  const order = variants.length;
  const tiles = new Tiles(variants[0].sampleCount, order);
  forEachStrip(order, tiles.size, work, (first) => {
    tiles.setColumns(variants.slice(first, first + tiles.size));
    for (let top = 0; top <= first; top += tiles.size) {
      const { rows, columns, data } = tiles.correlateRows(variants.slice(top, top + tiles.size));
      for (let i = 0; i < rows; i++) {
        for (let k = top < first ? 0 : i + 1; k < columns; k++) {
          out[(top + i) * order + first + k] = data[i * columns + k];
          out[(first + k) * order + top + i] = 0;
        }
      }
    }
  });
}

/** Puts the sum of entries (i, j) and (j, i) in both, for a block of rows. */
function mirror(out: FloatArray, order: number, top: number, bottom: number): void {
  for (let j = top; j < order; j++) {
    for (let i = top, end = Math.min(bottom, j); i < end; i++) {
      const r = out[i * order + j] + out[j * order + i];
      out[i * order + j] = out[j * order + i] = r > 1 ? 1 : r < -1 ? -1 : r;
    }
  }
}

/**
 * Fills a square matrix with Pearson's r of the counted alleles, a missing call taking its variant's mean. It is
 * exactly symmetric, and positive semidefinite to rounding. A variant without variance has only zeros.
 */
export function correlate(
  variants: readonly Genotypes[],
  out: FloatArray,
  work: MatrixWork = { team: new Teamwork() },
): void {
  const order = variants.length;
  if (!order) return;
  const addTerms = variants.some(({ hasDosages }) => hasDosages) ? addDosageTerms : addCallTerms;
  withKernelScope(() => addTerms(variants, out, work));
  work.team.forEach(Math.ceil(order / MIRRORED_BLOCK), (block) => {
    const [top, bottom] = [block * MIRRORED_BLOCK, Math.min(order, (block + 1) * MIRRORED_BLOCK)];
    mirror(out, order, top, bottom);
    for (let i = top; i < bottom; i++) out[i * order + i] = Number(variants[i].moments().squares > 0);
  });
}
