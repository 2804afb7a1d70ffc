// Normal and uniform components of a prior on θ, given x ~ N(θ, s²), for an even number of rows. Likelihoods are on the
// plain scale, in units of 1 / (s √2π), so they vanish for a row far from a component: callers mend such rows.
// `series` points at the coefficients of src/normal-mixture/mills-series.ts.
import { expPair } from './shared/elementary';
import { addProduct } from './shared/pairs';

const SQRT_2PI: f64 = 2.5066282746310002;
/** The density has underflowed by here. */
const FARTHEST: f64 = 40;

function standardised(at: v128, x: v128, perError: v128): v128 {
  const z = f64x2.mul(f64x2.sub(at, x), perError);
  return f64x2.pmax(f64x2.pmin(z, f64x2.splat(FARTHEST)), f64x2.splat(-FARTHEST));
}

function densityAt(z: v128): v128 {
  return expPair(f64x2.mul(f64x2.mul(f64x2.splat(-0.5), z), z));
}

/** The mass beyond z, with the sign of z. */
function signedTail(z: v128, density: v128, series: usize): v128 {
  const pole = v128.load64_splat(series);
  const reciprocal = f64x2.div(f64x2.splat(1), f64x2.add(f64x2.abs(z), pole));
  const t = f64x2.mul(f64x2.sub(f64x2.abs(z), pole), reciprocal);
  const t2 = f64x2.mul(t, t),
    t4 = f64x2.mul(t2, t2);
  let sum = f64x2.splat(0);
  for (let at = series + 168, group = 0; group < 6; at -= 32, group++) {
    const low = addProduct(v128.load64_splat(at), t, v128.load64_splat(at, 8));
    const high = addProduct(v128.load64_splat(at, 16), t, v128.load64_splat(at, 24));
    sum = addProduct(addProduct(low, t2, high), t4, sum);
  }
  return v128.xor(f64x2.mul(f64x2.mul(density, reciprocal), sum), v128.and(z, f64x2.splat(-0.0)));
}

/** Where both ends are on one side, this is a difference of small tails and keeps its relative accuracy. */
function massBetween(low: v128, lowTail: v128, high: v128, highTail: v128): v128 {
  const whole = v128.and(f64x2.splat(SQRT_2PI), i64x2.shr_s(v128.xor(low, high), 63));
  return f64x2.pmax(f64x2.add(whole, f64x2.sub(lowTail, highTail)), f64x2.splat(0));
}

export function normalLikelihoods(x: usize, s: usize, length: i32, mean: f64, variance: f64, out: usize): void {
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const error = v128.load(s + at);
    const perSpread = f64x2.div(f64x2.splat(1), f64x2.sqrt(addProduct(f64x2.splat(variance), error, error)));
    const z = f64x2.mul(f64x2.sub(v128.load(x + at), f64x2.splat(mean)), perSpread);
    v128.store(out + at, f64x2.mul(f64x2.mul(error, perSpread), densityAt(z)));
  }
}

/** For each row, how many standard errors `end` lies above x, then the density there, then the signed tail. */
export function tabulateEnd(x: usize, s: usize, length: i32, end: f64, series: usize, out: usize): void {
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const z = standardised(f64x2.splat(end), v128.load(x + at), f64x2.div(f64x2.splat(1), v128.load(s + at)));
    v128.store(out + 3 * at, z);
    v128.store(out + 3 * at, densityAt(z), 16);
  }
  // In a loop of its own, because short loops overlap better in the processor.
  for (const last = out + 24 * <usize>length; out < last; out += 48) {
    v128.store(out, signedTail(v128.load(out), v128.load(out, 16), series), 32);
  }
}

/** `low` and `high` are the tables of the component's ends. */
export function uniformLikelihoods(s: usize, length: i32, low: usize, high: usize, height: f64, out: usize): void {
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16, low += 48, high += 48) {
    const mass = massBetween(v128.load(low), v128.load(low, 32), v128.load(high), v128.load(high, 32));
    v128.store(out + at, f64x2.mul(mass, f64x2.mul(v128.load(s + at), f64x2.splat(height))));
  }
}

function addTo(at: usize, a: v128, b: v128): void {
  v128.store(at, addProduct(v128.load(at), a, b));
}

/**
 * Adds a uniform component's part in each posterior: its likelihood to `masses`, and that times the first two moments of
 * (θ − centre) / s to `firsts` and `seconds`. `centres` is the table of the centre. `sizes` gets the size of the terms
 * that cancel in these, which bounds their rounding.
 */
export function addUniform(
  s: usize,
  length: i32,
  low: usize,
  high: usize,
  centres: usize,
  weightedHeight: f64,
  masses: usize,
  firsts: usize,
  seconds: usize,
  sizes: usize,
): void {
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16, low += 48, high += 48, centres += 48) {
    const weight = f64x2.mul(v128.load(s + at), f64x2.splat(weightedHeight));
    const mass = massBetween(v128.load(low), v128.load(low, 32), v128.load(high), v128.load(high, 32));
    const lowDensity = v128.load(low, 16),
      highDensity = v128.load(high, 16);
    const shift = f64x2.neg(v128.load(centres));
    const aboutX = f64x2.sub(lowDensity, highDensity);
    const squareAboutX = f64x2.sub(
      addProduct(mass, v128.load(low), lowDensity),
      f64x2.mul(v128.load(high), highDensity),
    );
    const first = addProduct(aboutX, shift, mass);
    addTo(masses + at, weight, mass);
    addTo(firsts + at, weight, first);
    addTo(seconds + at, weight, addProduct(squareAboutX, shift, f64x2.add(aboutX, first)));
    addTo(sizes + at, weight, f64x2.add(mass, f64x2.add(lowDensity, highDensity)));
  }
}

/** The same for an atom at the centre. */
export function addAtom(length: i32, centres: usize, weight: f64, masses: usize): void {
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16, centres += 48) {
    addTo(masses + at, f64x2.splat(weight), v128.load(centres, 16));
  }
}

/**
 * Adds a weighted normal, with a mean and a variance for each coordinate, to five rows of `length` sums: the
 * probabilities below, at and above zero, and the first two moments. A variance of zero stands for an atom at zero.
 * A sixth row is scratch.
 */
export function addNormal(weight: f64, means: usize, variances: usize, length: i32, series: usize, sums: usize): void {
  const bytes = (<usize>length) << 3;
  const tails = sums + 5 * bytes;
  const none = f64x2.splat(0),
    one = f64x2.splat(1);
  for (let at: usize = 0; at < bytes; at += 16) {
    const z = f64x2.div(f64x2.abs(v128.load(means + at)), f64x2.sqrt(v128.load(variances + at)));
    v128.store(tails + at, f64x2.pmin(f64x2.splat(FARTHEST), z));
  }
  for (let at = tails; at < tails + bytes; at += 16) {
    v128.store(at, signedTail(v128.load(at), densityAt(v128.load(at)), series));
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    const mean = v128.load(means + at),
      variance = v128.load(variances + at);
    const isAtom = f64x2.eq(variance, none),
      isPositive = f64x2.gt(mean, none);
    const own = v128.andnot(f64x2.splat(weight), isAtom);
    const tail = f64x2.mul(v128.load(tails + at), f64x2.splat(1 / SQRT_2PI));
    addTo(sums + at, own, v128.bitselect(tail, f64x2.sub(one, tail), isPositive));
    addTo(sums + bytes + at, f64x2.splat(weight), v128.and(one, isAtom));
    addTo(sums + 2 * bytes + at, own, v128.bitselect(f64x2.sub(one, tail), tail, isPositive));
    addTo(sums + 3 * bytes + at, own, mean);
    addTo(sums + 4 * bytes + at, own, addProduct(variance, mean, mean));
  }
}
