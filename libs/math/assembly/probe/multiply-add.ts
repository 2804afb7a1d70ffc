import { addProduct } from '../shared/pairs';

/** Part of every fused module, since drafts of relaxed SIMD took the operands in another order. */
export function multiplyAdd(a: f64, b: f64, sum: f64): f64 {
  return f64x2.extract_lane(addProduct(f64x2.splat(sum), f64x2.splat(a), f64x2.splat(b)), 0);
}
