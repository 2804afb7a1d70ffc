// The likelihood of an atom mixed with a slab, from each row's ratio of the slab's likelihood to the atom's. Lengths
// are even.
import { expPair, logPair } from './shared/elementary';
import { addProduct, sumLanes } from './shared/pairs';

/**
 * The ratios for a normal slab, and their logarithms' slopes in its log scale. An exponent is held at `largest`, and a
 * ratio at `least`. Returns the weighted sum of what was taken off the exponents.
 */
export function compareNormal(
  x: usize,
  s: usize,
  counts: usize,
  length: i32,
  mode: f64,
  variance: f64,
  largest: f64,
  least: f64,
  ratios: usize,
  scores: usize,
): f64 {
  const one = f64x2.splat(1),
    slab = f64x2.splat(variance);
  let setAside = f64x2.splat(0);
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const error = v128.load(s + at);
    const distance = f64x2.sub(v128.load(x + at), f64x2.splat(mode));
    const precision = f64x2.div(one, addProduct(slab, error, error));
    const share = f64x2.mul(slab, precision);
    const z = f64x2.div(distance, error);
    const exponent = f64x2.mul(f64x2.mul(f64x2.splat(0.5), z), f64x2.mul(z, share));
    const held = f64x2.pmin(exponent, f64x2.splat(largest));
    setAside = addProduct(setAside, v128.load(counts + at), f64x2.sub(exponent, held));
    const ratio = f64x2.mul(f64x2.mul(error, f64x2.sqrt(precision)), expPair(held));
    v128.store(ratios + at, f64x2.pmax(ratio, f64x2.splat(least)));
    v128.store(scores + at, f64x2.mul(share, f64x2.sub(f64x2.mul(f64x2.mul(distance, distance), precision), one)));
  }
  return sumLanes(setAside);
}

/** `out` gets the log-likelihood's slope and negative curvature in the weight, and its slope in the log scale over the weight. */
export function slopes(ratios: usize, scores: usize, counts: usize, length: i32, weight: f64, out: usize): void {
  const one = f64x2.splat(1);
  let slope = f64x2.splat(0),
    curvature = slope,
    scaleSlope = slope;
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const ratio = v128.load(ratios + at),
      count = v128.load(counts + at);
    const perDensity = f64x2.div(one, addProduct(f64x2.splat(1 - weight), f64x2.splat(weight), ratio));
    const term = f64x2.mul(f64x2.sub(ratio, one), perDensity);
    slope = addProduct(slope, count, term);
    curvature = addProduct(curvature, f64x2.mul(count, term), term);
    scaleSlope = addProduct(scaleSlope, f64x2.mul(count, v128.load(scores + at)), f64x2.mul(ratio, perDensity));
  }
  store<f64>(out, sumLanes(slope));
  store<f64>(out, sumLanes(curvature), 8);
  store<f64>(out, sumLanes(scaleSlope), 16);
}

/** Σ count · log (1 − weight + weight · ratio) */
export function logGain(ratios: usize, counts: usize, length: i32, weight: f64): f64 {
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const density = addProduct(f64x2.splat(1 - weight), f64x2.splat(weight), v128.load(ratios + at));
    total = addProduct(total, v128.load(counts + at), logPair(density));
  }
  return sumLanes(total);
}
