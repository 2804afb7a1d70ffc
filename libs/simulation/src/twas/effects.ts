import { badInput, plural, quote } from '@locusmesh/errors';
import type { Matrix, Random } from '@locusmesh/math';
import { drawPositivePoisson } from '@locusmesh/math/draws';
import { scoreVariance } from './locus';

interface CausalCount {
  value: number;
  unit: 'variants' | 'pct' | 'avg';
}

function parseCausalCount(text: string): CausalCount {
  const parts = /^(\d+\.?\d*|\.\d+)(pct|avg)?$/.exec(text.trim().toLowerCase());
  const [value, unit] = [Number(parts?.[1]), (parts?.[2] ?? 'variants') as CausalCount['unit']];
  if (value > 0 && (unit !== 'variants' || Number.isInteger(value))) return { value, unit };
  const forms = 'a positive count (3), a percentage (10pct) or a mean (3avg)';
  throw badInput('BAD_OPTION', `--ncausal must be ${forms}, not ${quote(text)}.`);
}

export function checkCausalCount(ncausal: string, variants: number): void {
  const { value, unit } = parseCausalCount(ncausal);
  if (value <= (unit === 'pct' ? 100 : variants)) return;
  const advice = `the panel has ${plural(variants, 'variant')}; 100pct makes them all causal`;
  throw badInput('BAD_OPTION', `--ncausal ${ncausal} asks for more causal variants than there are: ${advice}.`);
}

export function drawCausalCount(ncausal: string, variants: number, random: Random): number {
  const { value, unit } = parseCausalCount(ncausal);
  if (unit === 'avg') return Math.min(variants, drawPositivePoisson(value, random));
  // Rounded first, since 1.1 × 1000 / 100 is a little above 11.
  return unit === 'pct' ? Math.ceil(Number(((value * variants) / 100).toPrecision(12))) : value;
}

/** twas_sim's `snp_model`. */
export function describeCausalCount(ncausal: string, drawn: number): string {
  const { value, unit } = parseCausalCount(ncausal);
  if (unit !== 'pct') return `NumCausals := ${drawn} SNPs`;
  return `NumCausals := ${Number.isInteger(value) ? value.toFixed(1) : value}% of observed SNPs`;
}

/** Normal effects at variants chosen uniformly, scaled so that they explain exactly this variance. */
export function drawEffects(ld: Matrix, count: number, heritability: number, random: Random): Float64Array {
  const effects = new Float64Array(ld.rows);
  if (heritability === 0) return effects;
  for (const j of random.sample(ld.rows, count)) effects[j] = random.normal();
  const scale = Math.sqrt(heritability / scoreVariance(ld, effects));
  return effects.map((effect) => effect * scale);
}
