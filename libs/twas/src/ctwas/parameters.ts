import type { CtwasOptionsDefaults } from '@locusmesh/contracts/defaults';
import { logGamma, normalCdf, sum, twoSidedP } from '@locusmesh/math';
import { type Group, type Priors, SNP, groupName } from './groups';

/** Enrichment is against variants, and NaN for them. The variance explained is NaN without a sample size. */
export interface GroupSummary {
  group: string;
  size: number;
  prior: number;
  priorVar: number;
  logEnrichment: number;
  logEnrichmentSe: number;
  enrichmentP: number;
  pve: number;
  propHeritability: number;
}

type Alternative = CtwasOptionsDefaults['alternative'];

const logChoose = (n: number, k: number): number => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);

/** Fisher's exact test of the table [[a, b], [c, d]]. */
export function fisherExact([a, b, c, d]: number[], alternative: Alternative): number {
  const chanceOf = (x: number): number =>
    Math.exp(logChoose(a + b, x) + logChoose(c + d, a + c - x) - logChoose(a + b + c + d, a + c));
  // A table as likely as the observed one counts as extreme, whatever the rounding.
  const observed = chanceOf(a) * (1 + 1e-7);
  let total = 0;
  for (let x = Math.max(0, a - d); x <= Math.min(a + b, a + c); x++) {
    const chance = chanceOf(x);
    if (alternative === 'two.sided' ? chance <= observed : alternative === 'less' ? x <= a : x >= a) total += chance;
  }
  return Math.min(1, total);
}

function zTest(z: number, alternative: Alternative): number {
  return alternative === 'two.sided' ? twoSidedP(z) : normalCdf(alternative === 'less' ? z : -z);
}

export function summariseGroups(
  groups: Group[],
  { prior, variance, sizes }: Priors & { sizes: number[] },
  { gwasN = NaN, enrichmentTest, alternative }: CtwasOptionsDefaults & { gwasN?: number },
): GroupSummary[] {
  const snp = groups.length;
  const causal = sizes.map((size, k) => size * prior[k]);
  const pve = causal.map((count, k) => (count * variance[k]) / gwasN);
  return [...groups.map(groupName), SNP].map((group, k) => {
    const shares = { pve: pve[k], propHeritability: pve[k] / sum(pve) };
    const own = { group, size: sizes[k], prior: prior[k], priorVar: variance[k], ...shares };
    if (k === snp) return { ...own, logEnrichment: NaN, logEnrichmentSe: NaN, enrichmentP: NaN };
    const logEnrichment = Math.log(prior[k] / prior[snp]);
    const logEnrichmentSe = Math.sqrt(1 / causal[k] + 1 / causal[snp] - 1 / sizes[k] - 1 / sizes[snp]);
    const enrichmentP =
      enrichmentTest === 'z'
        ? zTest(logEnrichment / logEnrichmentSe, alternative)
        : fisherExact([causal[k], sizes[k], causal[snp], sizes[snp]].map(Math.round), alternative);
    return { ...own, logEnrichment, logEnrichmentSe, enrichmentP };
  });
}
