import { badInput, plural } from '@locusmesh/errors';
import { requireMemory } from '@locusmesh/math';
import { checkCausalCount } from './effects';
import { DRAWS_AT_ONCE } from './elastic-net';

/** Named as the flags of `simulate twas`. */
export interface TwasDesign {
  ngwas: number;
  nqtl: number;
  ncausal: string;
  eqtlH2: number;
  h2ge: number;
  linearModel: string;
  fastGwasSim: boolean;
  indepGwas: boolean;
  h2gGwas: number;
}

/** Refuses what no single flag's bounds can. */
export function checkDesign({ ncausal, eqtlH2, h2ge, indepGwas }: TwasDesign, variants: number): void {
  checkCausalCount(ncausal, variants);
  if (eqtlH2 > 0 || h2ge === 0 || indepGwas) return;
  const cause = `expression has no genetic part that could explain ${h2ge} of the trait`;
  throw badInput('BAD_OPTION', `With --eqtl-h2 0, ${cause}; raise --eqtl-h2 or set --h2ge 0.`);
}

/** About how many multiplications one replicate takes, counting a random draw as a hundred. */
export function replicateWork({ ngwas, nqtl, fastGwasSim }: TwasDesign, variants: number): number {
  const cohorts = nqtl + (fastGwasSim ? 0 : Math.min(ngwas, variants));
  return cohorts * variants * (variants / 2 + 100) + nqtl * 1000 * (variants + 100) + 2 * Math.min(nqtl, variants) ** 3;
}

/** `matrices` is how many LD matrices and factors the locus holds. */
export function requireRoom({ ngwas, nqtl, fastGwasSim }: TwasDesign, variants: number, matrices: number): void {
  const gwas = fastGwasSim ? 0 : variants * Math.min(ngwas, variants + 1);
  const eqtl = variants * nqtl + 2 * Math.min(nqtl, variants) ** 2 + DRAWS_AT_ONCE * (nqtl + variants);
  requireMemory({
    what: `Simulating an eQTL study of ${plural(nqtl, 'person', 'people')} at ${plural(variants, 'variant')}`,
    kernelBytes: 8 * (matrices * variants ** 2 + Math.max(gwas, eqtl)),
    remedy: 'lower --nqtl, or use fewer variants',
  });
}
