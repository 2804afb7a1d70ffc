import { maximum } from '@locusmesh/math';
import type { SusieModel } from '../core/ibss';
import { LdMismatch } from '../core/ld-mismatch';
import type { SusieData } from '../core/susie-data';
import type { SusieFit, SusieOptions } from '../core/susie-fit';

/** A prior variance this many times the largest squared z-score is taken as a sign of bad LD, as in susieR. */
const UNREASONABLE_PRIOR = 100;
/** Two effects are seldom told apart at this correlation, but a flipped allele makes just such a pair. */
const STRONG_LD = 0.9;

/** Refuses a model whose prior variance has run away. */
export function priorCheck(data: SusieData, options: SusieOptions): (model: SusieModel) => void {
  const variance = options.start?.residualVariance ?? options.residualVariance ?? data.yty / (data.n - 1);
  const limit = (UNREASONABLE_PRIOR * maximum(data.xty.map((u, j) => (u * u) / data.diagonal[j]))) / variance;
  return ({ effects }) => {
    if (limit > 0 && effects.some(({ priorVariance }) => priorVariance > limit)) {
      throw new LdMismatch('The estimated prior variance is unreasonably large');
    }
  };
}

/** With a sample size the check above lets many bad fits through. Those have sets in strong LD with each other. */
export function linkedSetWarnings({ sets, effects }: SusieFit, data: SusieData): string[] {
  const leads = sets.map(({ effect, members }) => {
    const { alpha } = effects[effect];
    return members.reduce((best, j) => (alpha[j] > alpha[best] ? j : best));
  });
  for (let a = 0; a < sets.length; a++) {
    for (let b = 0; b < a; b++) {
      const r = data.correlation(leads[a], leads[b]);
      if (Math.abs(r) < STRONG_LD) continue;
      return [
        `The sets L${sets[b].effect + 1} and L${sets[a].effect + 1} are in strong LD (r = ${r.toFixed(3)}), which often means a flipped allele or LD that does not match; run \`locusmesh finemap ld-check\`.`,
      ];
    }
  }
  return [];
}
