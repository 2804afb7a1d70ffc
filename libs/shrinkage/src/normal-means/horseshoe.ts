import type { NormalMixture } from './prior';

/** The trapezoidal rule in log λ has an error of about exp(−π² / 2h), which is 3e-9 at this step. */
const HORSESHOE_STEP = 0.25;

/** The horseshoe as a mixture of normals, for data whose standard errors and sizes lie between `least` and `most`. */
export function horseshoeMixture(scale: number, least: number, most: number): NormalMixture {
  const first = Math.floor((Math.min(0, Math.log(least / scale)) - 9) / HORSESHOE_STEP);
  const last = Math.ceil((Math.max(0, Math.log(most / scale)) + 10) / HORSESHOE_STEP);
  const nodes = Array.from({ length: last - first + 1 }, (_, k) => (first + k) * HORSESHOE_STEP);
  const pi = nodes.map((node) => HORSESHOE_STEP / (Math.PI * Math.cosh(node)));
  // The data cannot tell narrower normals from the first, which takes their weights: a geometric series.
  pi[0] /= -Math.expm1(-HORSESHOE_STEP);
  return { type: 'normalmix', pi, mean: nodes.map(() => 0), sd: nodes.map((node) => scale * Math.exp(node)) };
}
