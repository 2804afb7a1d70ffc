import type { Study, SumstatsRequest } from '@locusmesh/contracts';

type Matching = Pick<
  SumstatsRequest,
  'ldPanel' | 'matchBy' | 'minMatch' | 'strandFlip' | 'palindromic' | 'palindromicMaf'
>;

/** The options by which a study finds its GWAS in its panel. They hold for each cohort too, unlike those for columns. */
export function matchingOf({ gwas, ldPanel }: Study): Matching {
  const { matchBy, minMatch, strandFlip, palindromic, palindromicMaf } = gwas;
  return { ldPanel, matchBy, minMatch, strandFlip, palindromic, palindromicMaf };
}
