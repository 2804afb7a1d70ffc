// S-MultiXcan's one pass over the covariance, which tests each gene as it comes.
import type { SmultixcanRequest } from '@locusmesh/contracts';
import type { Cell } from '@locusmesh/formats';
import { type GeneCovariance, forEachGeneCovariance } from '@locusmesh/formats/predictdb';
import type { Context } from '@locusmesh/runtime';
import { spredixcan } from '@locusmesh/twas';
import { gather } from '../gather';
import type { Sources } from './coverage';
import { type CovarianceExample, otherCovariance, placeIn } from './gene-tests';
import { type TissueModel, jointTest } from './joint-test';
import type { Gene, Model } from './model-variants';

export interface Tissues {
  models: Model[];
  /** By the id that `idOf` gives, and then by tissue. */
  genes: Map<string, Map<string, Gene>>;
  idOf: (gene: string) => string;
  sources: Sources;
  /** By the number of each id of the models, whether it counts. */
  counts: Uint8Array;
  /** The genes' z-scores by gene and tissue, where S-PrediXcan's results were given. */
  given?: Map<string, Map<string, number>>;
  /** Otherwise the variants' z-scores, by tissue. */
  z: Map<string, Float64Array>;
}

function ownScores(
  models: Map<string, TissueModel>,
  z: Map<string, Float64Array>,
  covariance: GeneCovariance,
): Map<string, number> {
  const scores = [...models].map(([tissue, { gene, places }]): [string, number] => {
    const own = gather(z.get(tissue) as Float64Array, gene.variants);
    return [tissue, spredixcan({ weights: gene.weights, z: own, covariance: covariance.matrixOf(places) }).zscore];
  });
  return new Map(scores.filter(([, score]) => Number.isFinite(score)));
}

export async function testAcrossTissues(
  { models, genes, idOf, sources, counts, given, z }: Tissues,
  request: SmultixcanRequest,
  context: Context,
): Promise<Record<string, Cell>[]> {
  const { variants } = sources;
  const rows: Record<string, Cell>[] = [];
  let seen: CovarianceExample | undefined;
  const visit = (covariance: GeneCovariance): void => {
    const id = idOf(covariance.gene);
    const own = [...(genes.get(id) ?? [])];
    if (!seen?.isOfModel)
      seen = { gene: covariance.gene, variant: covariance.variants.id(0), isOfModel: own.length > 0 };
    const placeOf = (variant: number): number => {
      const place = counts[variants.ids.find(variants.rsid[variant])] ? placeIn(covariance, variant, sources) : -1;
      return Number.isNaN(covariance.between(place, place)) ? -1 : place;
    };
    const placed = new Map(own.map(([tissue, gene]) => [tissue, { gene, places: gene.variants.map(placeOf) }]));
    const isCovered = [...placed.values()].some(({ places }) => places.some((place) => place >= 0));
    if (!isCovered || rows.length === request.maxM) return;
    const scores = given ? (given.get(id) ?? new Map<string, number>()) : ownScores(placed, z, covariance);
    const name = own.find(([, gene]) => gene.name)?.[1].name;
    rows.push({ gene: id, gene_name: name, ...jointTest(scores, placed, covariance, request) });
  };
  await forEachGeneCovariance(request.snpCovariance, visit, (share) =>
    context.progress('Testing genes', Math.floor(100 * share), 100),
  );
  if (!rows.length) throw otherCovariance(request.snpCovariance, models[0], sources, seen);
  return rows;
}
