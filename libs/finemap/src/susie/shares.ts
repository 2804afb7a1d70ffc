import { badInput } from '@locusmesh/errors';
import type { SusieOptions } from '../core/susie-fit';

/** With standardised variants, a scaled prior variance is a share of the trait's variance. */
export function requireShares({
  scaledPriorVariance = [],
  standardize,
}: SusieOptions & { standardize: boolean }): void {
  if (!standardize || scaledPriorVariance.every((share) => share <= 1)) return;
  throw badInput('BAD_OPTION', '--scaled-prior-variance must be at most 1, unless --no-standardize is given.');
}
