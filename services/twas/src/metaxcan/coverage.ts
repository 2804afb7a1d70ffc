// How many of a model's variants were used, and why the others were not.
import type { MetaxcanGwas, ModelCoverage } from '@locusmesh/contracts';
import { type LocusmeshError, badFile, plural, quote } from '@locusmesh/errors';
import type { Context } from '@locusmesh/runtime';
import { FATES, Fate, type GwasMatches } from './gwas-matches';
import type { Model, ModelVariants } from './model-variants';

/** Below this share, the authors of MetaXcan advise harmonising and imputing the GWAS first. */
export const LOW_SHARE = 0.5;
const LOSSES = [
  'not in the GWAS',
  'dropped for want of --keep_non_rsid',
  'with other alleles in the GWAS',
  'without a usable statistic',
  'not in the covariance',
];

/** The number of the model's distinct variants that met each fate. */
function countFates({ genes }: Model, fates: Uint8Array): number[] {
  const counts = FATES.map(() => 0);
  const isCounted = new Uint8Array(fates.length);
  for (const { variants } of genes) {
    for (const variant of variants) {
      counts[fates[variant]] += 1 - isCounted[variant];
      isCounted[variant] = 1;
    }
  }
  return counts;
}

export interface Sources {
  variants: ModelVariants;
  matches: GwasMatches;
  gwas: MetaxcanGwas;
}

function explainAbsence({ genes }: Model, { variants, matches, gwas }: Sources): string {
  const [rsid, varId] = [variants.rsid[genes[0].variants[0]], variants.varId[genes[0].variants[0]]];
  if (!matches.example) return 'the GWAS has no rows with an id.';
  if (gwas.matchBy === 'position' && varId === undefined)
    return 'it has no column varID to take positions from; use --match_by id.';
  const own = gwas.matchBy === 'id' || varId === undefined ? quote(rsid) : `${quote(rsid)} or ${quote(varId)}`;
  const advice =
    gwas.matchBy === 'id'
      ? 'Check --snp_column; use --model_db_snp_key varID with --keep_non_rsid for ids that are not rsids, or --match_by position.'
      : 'Check that both are on one genome build.';
  return `its variants look like ${own}, and the GWAS's like ${quote(matches.example)}. ${advice}`;
}

/** The refusal of a model none of whose variants got as far as `wanted` in the GWAS, if this is one. */
export function noOverlap(model: Model, sources: Sources, wanted: number): LocusmeshError | undefined {
  const counts = countFates(model, sources.matches.fates);
  const furthest = counts.findLastIndex((count) => count > 0);
  if (furthest >= wanted) return undefined;
  const found = `the GWAS has ${counts[furthest]} of them`;
  const causes = [
    explainAbsence(model, sources),
    `${found}, but under ids without "rs", such as ${quote(sources.matches.example)}; give --keep_non_rsid.`,
    `${found}, but with other alleles; check --effect_allele_column, --non_effect_allele_column and the strand.`,
    `${found}, but without a usable statistic; check the columns that you named.`,
  ];
  return badFile('NO_SHARED_VARIANTS', model, `0% of the model's SNPs can be used: ${causes[furthest]}`);
}

export function reportCoverage(model: Model, fates: Uint8Array, nGenes: number, context: Context): ModelCoverage {
  const counts = countFates(model, fates);
  const [nNotInGwas, nNotRsid, nOtherAlleles, nNoStatistic, nNotInCovariance, nUsed] = counts;
  const nVariants = counts.reduce((total, count) => total + count);
  const share = nUsed / nVariants;
  const losses = LOSSES.flatMap((loss, fate) => (counts[fate] ? `; ${counts[fate]} ${loss}` : []));
  const percentage = Number((100 * share).toPrecision(3));
  const text = `${model.name}: ${percentage}% of the model's SNPs used (${counts[Fate.Used]} of ${plural(nVariants, 'variant')}${losses.join('')}).`;
  if (share < LOW_SHARE) context.warn(text);
  else context.note(text);
  const lost = { nNotInGwas, nNotRsid, nOtherAlleles, nNoStatistic, nNotInCovariance };
  return { model: model.name, nGenes, nVariants, nUsed, ...lost };
}
