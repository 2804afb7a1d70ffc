import type { Genotypes } from '../genotypes';

const BISECTIONS = 60;

/** Entry 4g + h counts the samples with calls g and h. */
function crossTabulate({ calls: first, sampleCount }: Genotypes, { calls: second }: Genotypes): Int32Array {
  const table = new Int32Array(16);
  for (let i = 0; i < first.length; i++) {
    const even = ((first[i] & 0x33) << 2) | (second[i] & 0x33);
    const odd = (first[i] & 0xcc) | ((second[i] & 0xcc) >> 2);
    table[even & 15]++;
    table[even >> 4]++;
    table[odd & 15]++;
    table[odd >> 4]++;
  }
  table[0] -= 4 * first.length - sampleCount;
  return table;
}

/** Of h double heterozygotes, the likeliest number in coupling, given the known haplotypes 11, 10, 01 and 00. */
function likeliestCoupling(a: number, b: number, c: number, d: number, h: number): number {
  if (h === 0) return 0;
  const cubic = (x: number): number => x * (b + h - x) * (c + h - x) - (h - x) * (a + x) * (d + x);
  const weighted = (count: number, weight: number): number => count && count * Math.log(weight);
  const logLikelihood = (x: number): number =>
    weighted(a, a + x) +
    weighted(b, b + h - x) +
    weighted(c, c + h - x) +
    weighted(d, d + x) +
    weighted(h, (a + x) * (d + x) + (b + h - x) * (c + h - x));

  // The cubic is 2x³ + sx² + tx − had. Between its turning points it has at most one root.
  const [s, t] = [a + d - b - c - 3 * h, (b + h) * (c + h) + a * d - h * (a + d)];
  const spread = Math.sqrt(s * s - 6 * t);
  const ends = [0, ...[(-s - spread) / 6, (-s + spread) / 6].filter((x) => x > 0 && x < h), h];
  const roots = ends.slice(1).map((end, i) => {
    let [low, high] = [ends[i], end];
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      if (cubic(middle) < 0) low = middle;
      else high = middle;
    }
    return low;
  });
  return [0, ...roots, h].reduce((best, x) => (logLikelihood(x) > logLikelihood(best) ? x : best));
}

/**
 * D²/(p(1 − p)q(1 − q)) from maximum-likelihood haplotype frequencies (Hill 1974), over the samples with hard calls at
 * both variants. This is what PLINK clumps by, and not the square of Pearson's r. NaN where either has one allele.
 */
export function haplotypeR2(first: Genotypes, second: Genotypes): number {
  const [n00, n01, n02, , n10, n11, n12, , n20, n21, n22] = crossTabulate(first, second);
  const [a, b, c, d] = [2 * n22 + n21 + n12, 2 * n20 + n21 + n10, 2 * n02 + n01 + n12, 2 * n00 + n01 + n10];
  const total = a + b + c + d + 2 * n11;
  const [p, q] = [a + b + n11, a + c + n11];
  const variances = p * (total - p) * (q * (total - q));
  const disequilibrium = (a + likeliestCoupling(a, b, c, d, n11)) * total - p * q;
  return variances > 0 ? (disequilibrium * disequilibrium) / variances : NaN;
}
