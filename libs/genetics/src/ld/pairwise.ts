import { Teamwork } from '@locusmesh/math/teamwork';
import { type Genotypes, MISSING_CALL } from '../genotypes';
import { type MatrixWork, forEachStrip } from './correlate';

/** A share of a variant's variance that is only rounding error. One differing call in a million samples is 1e-6. */
const NO_VARIANCE = 1e-10;

/** A variant's standardised dosages, summed over the samples that remain when another's missing ones are left out. */
class Remainder {
  count = 0;
  sum = 0;
  squares = 0;
  readonly missing: Int32Array;
  private readonly called: number;
  private readonly mean: number;
  private readonly scale: number;

  constructor(private readonly genotypes: Genotypes) {
    const { called, mean, squares } = genotypes.moments();
    [this.called, this.mean, this.scale] = [called, mean, 1 / Math.sqrt(squares)];
    this.missing = genotypes.missingSamples();
  }

  leaveOut(samples: Int32Array): void {
    const { genotypes, mean, scale } = this;
    let count = this.called;
    let sum = 0;
    let squares = 1;
    for (let k = 0; k < samples.length; k++) {
      const dosage = genotypes.hasDosages ? genotypes.dosages[samples[k]] : genotypes.call(samples[k]);
      if (!(dosage < MISSING_CALL)) continue;
      const z = (dosage - mean) * scale;
      count--;
      sum -= z;
      squares -= z * z;
    }
    this.count = count;
    this.sum = sum;
    this.squares = squares - (sum * sum) / count;
  }
}

/**
 * Turns what `correlate` gave into r over the samples called at both variants, which is PLINK's. A pair without
 * variance there is NaN. Missing calls add nothing to the product, so only the means and variances need correcting.
 */
export function restrictToPairs(
  variants: readonly Genotypes[],
  r: Float64Array,
  work: MatrixWork = { team: new Teamwork() },
): void {
  const order = variants.length;
  const remainders = variants.map((genotypes) => new Remainder(genotypes));
  forEachStrip(order, 1, work, (i) => {
    const a = remainders[i];
    for (let j = 0; j < i; j++) {
      const b = remainders[j];
      if (!a.missing.length && !b.missing.length) continue;
      a.leaveOut(b.missing);
      b.leaveOut(a.missing);
      const product = r[i * order + j] - (a.sum * b.sum) / a.count;
      const varies = a.count > 1 && a.squares > NO_VARIANCE && b.squares > NO_VARIANCE;
      const value = varies ? Math.max(-1, Math.min(1, product / Math.sqrt(a.squares * b.squares))) : NaN;
      r[i * order + j] = r[j * order + i] = value;
    }
  });
}
