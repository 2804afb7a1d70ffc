import { expPair, logPair } from './shared/elementary';
import { addProduct, sumLanes } from './shared/pairs';

/**
 * Posterior means and variances of θ given x ~ N(θ, s²), under a mixture of normals, for an even number of rows.
 * `components` holds a weight, a mean and a variance for each, and `scratch` has room for six doubles for each.
 * Returns the log-likelihood, without its 2π terms.
 */
export function moments(
  x: usize,
  s: usize,
  length: i32,
  components: usize,
  count: i32,
  scratch: usize,
  means: usize,
  variances: usize,
): f64 {
  const zero = f64x2.splat(0),
    one = f64x2.splat(1);
  const end = components + 24 * <usize>count;
  let logLikelihood = zero;
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const value = v128.load(x + at);
    const noise = f64x2.mul(v128.load(s + at), v128.load(s + at));
    let largest = f64x2.splat(-Infinity);
    for (let k = components, held = scratch; k < end; k += 24, held += 48) {
      const distance = f64x2.sub(value, v128.load64_splat(k, 8));
      const precision = f64x2.div(one, f64x2.add(noise, v128.load64_splat(k, 16)));
      const exponent = f64x2.mul(f64x2.mul(f64x2.splat(-0.5), distance), f64x2.mul(distance, precision));
      largest = f64x2.pmax(largest, exponent);
      v128.store(held, exponent);
      v128.store(held, precision, 16);
    }
    let total = zero,
      mean = zero,
      variance = zero;
    for (let k = components, held = scratch; k < end; k += 24, held += 48) {
      const precision = v128.load(held, 16);
      const factor = f64x2.mul(v128.load64_splat(k), f64x2.sqrt(precision));
      const weight = f64x2.mul(factor, expPair(f64x2.sub(v128.load(held), largest)));
      const share = f64x2.mul(v128.load64_splat(k, 16), precision);
      const centre = v128.load64_splat(k, 8);
      const own = f64x2.add(centre, f64x2.mul(share, f64x2.sub(value, centre)));
      total = f64x2.add(total, weight);
      mean = f64x2.add(mean, f64x2.mul(weight, own));
      variance = f64x2.add(variance, f64x2.mul(weight, f64x2.mul(share, noise)));
      v128.store(held, weight);
      v128.store(held, own, 32);
    }
    const scale = f64x2.div(one, total);
    mean = f64x2.mul(mean, scale);
    // About the mean, since a difference of second moments would cancel for a strong effect.
    for (let k = components, held = scratch; k < end; k += 24, held += 48) {
      const offset = f64x2.sub(v128.load(held, 32), mean);
      variance = f64x2.add(variance, f64x2.mul(f64x2.mul(v128.load(held), offset), offset));
    }
    v128.store(means + at, mean);
    v128.store(variances + at, f64x2.mul(variance, scale));
    logLikelihood = f64x2.add(logLikelihood, f64x2.add(largest, logPair(total)));
  }
  return sumLanes(logLikelihood);
}

/**
 * The same for an atom and then a normal with one mean, at a third of the cost. `scratch` has room for two doubles for
 * each row. It takes three loops, because short ones overlap better in the processor.
 */
export function pointNormalMoments(
  x: usize,
  s: usize,
  length: i32,
  components: usize,
  scratch: usize,
  means: usize,
  variances: usize,
): f64 {
  const one = f64x2.splat(1);
  const bytes = (<usize>length) << 3;
  const centre = v128.load64_splat(components, 8),
    slab = v128.load64_splat(components, 40);
  let logLikelihood = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const error = v128.load(s + at),
      distance = f64x2.sub(v128.load(x + at), centre);
    const precision = f64x2.div(one, addProduct(slab, error, error)),
      perError = f64x2.div(one, error);
    const share = f64x2.mul(slab, precision),
      z = f64x2.mul(distance, perError);
    logLikelihood = addProduct(logLikelihood, f64x2.mul(f64x2.splat(-0.5), distance), f64x2.mul(distance, precision));
    v128.store(means + at, f64x2.mul(f64x2.mul(f64x2.splat(-0.5), z), f64x2.mul(z, share)));
    v128.store(variances + at, share);
    v128.store(scratch + at, f64x2.mul(v128.load64_splat(components, 24), f64x2.sqrt(precision)));
    v128.store(scratch + bytes + at, f64x2.mul(v128.load64_splat(components), perError));
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    const onAtom = f64x2.mul(v128.load(scratch + bytes + at), expPair(v128.load(means + at)));
    const total = f64x2.add(onAtom, v128.load(scratch + at));
    const perTotal = f64x2.div(one, total);
    const onSlab = f64x2.mul(v128.load(scratch + at), perTotal);
    const share = v128.load(variances + at),
      error = v128.load(s + at);
    const shift = f64x2.mul(share, f64x2.sub(v128.load(x + at), centre));
    const between = f64x2.mul(f64x2.mul(onAtom, perTotal), f64x2.mul(shift, shift));
    v128.store(means + at, addProduct(centre, onSlab, shift));
    v128.store(variances + at, f64x2.mul(onSlab, addProduct(between, f64x2.mul(share, error), error)));
    v128.store(scratch + at, total);
  }
  for (let at: usize = 0; at < bytes; at += 16)
    logLikelihood = f64x2.add(logLikelihood, logPair(v128.load(scratch + at)));
  return sumLanes(logLikelihood);
}
