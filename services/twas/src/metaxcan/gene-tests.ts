import { badFile, plural, quote } from '@locusmesh/errors';
import { type GeneCovariance, forEachGeneCovariance } from '@locusmesh/formats/predictdb';
import { type Matrix, identity } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import { spredixcan } from '@locusmesh/twas';
import { gather } from '../gather';
import type { Sources } from './coverage';
import type { Gene, Model } from './model-variants';
import type { GeneResult } from './spredixcan-tables';

/** A variant's number in a gene's covariance, or −1. */
export function placeIn(covariance: GeneCovariance, variant: number, { variants, gwas }: Sources): number {
  const varId = gwas.matchBy === 'id' ? undefined : variants.varId[variant];
  const place = varId === undefined ? -1 : covariance.variants.find(varId);
  return place >= 0 ? place : covariance.variants.find(variants.rsid[variant]);
}

export interface CovarianceExample {
  gene: string;
  variant: string;
  isOfModel: boolean;
}

export function otherCovariance(path: string, model: Model, sources: Sources, seen?: CovarianceExample): Error {
  const gene = model.genes.find(({ id }) => id === seen?.gene) ?? model.genes[0];
  let cause = 'the covariance has no rows.';
  if (seen?.isOfModel) {
    const own = quote(sources.variants.rsid[gene.variants[0]]);
    cause = `0% of the SNPs of ${model.path} can be used: this covariance names variants like ${quote(seen.variant)}, and the model like ${own}. Give --model_db_snp_key varID or --match_by any, or the model's own covariance.`;
  } else if (seen) {
    cause = `this covariance is for another model than ${model.path}: its genes look like ${quote(seen.gene)}, and the model's like ${quote(gene.id)}.`;
  }
  return badFile('COVARIANCE_MISMATCH', { path }, cause);
}

/** Tests the genes that have a variant in the GWAS. Without `path`, each has one variant of variance 1. */
export async function testGenes(
  model: Model,
  path: string | undefined,
  { z, ...sources }: Sources & { z: Float64Array },
  context: Context,
): Promise<GeneResult[]> {
  const test = (gene: Gene, covariance: Matrix, nInCovariance: number): GeneResult => {
    const [scores, beta] = [gather(z, gene.variants), gather(sources.matches.beta, gene.variants)];
    return { ...spredixcan({ weights: gene.weights, z: scores, beta, covariance }), gene, nInCovariance };
  };
  const genes = model.genes.filter(({ variants }) => variants.some((variant) => !Number.isNaN(z[variant])));
  if (path === undefined) return genes.map((gene) => test(gene, identity(1), 1));

  const waiting = new Map(genes.map((gene) => [gene.id, gene]));
  const results = new Map<Gene, GeneResult>();
  let seen: CovarianceExample | undefined;
  const visit = (covariance: GeneCovariance): void => {
    const gene = waiting.get(covariance.gene);
    if (!seen?.isOfModel) seen = { gene: covariance.gene, variant: covariance.variants.id(0), isOfModel: !!gene };
    if (!gene) return;
    const places = gene.variants.map((variant) => placeIn(covariance, variant, sources));
    results.set(gene, test(gene, covariance.matrixOf(places), covariance.nLeading));
  };
  await forEachGeneCovariance(path, visit, (share) =>
    context.progress(`Testing the genes of ${model.name}`, Math.floor(100 * share), 100),
  );
  const tested = [...results.values()].filter(({ used }) => used.length);
  if (!tested.length) throw otherCovariance(path, model, sources, seen);
  const gapped = tested.filter(({ varG }) => Number.isNaN(varG));
  if (gapped.length) {
    const which = `${plural(gapped.length, 'gene')}, such as ${quote(gapped[0].gene.id)}`;
    context.warn(`${path} lacks a pair of variants for ${which}, whose results are NA.`);
  }
  const absent = { zscore: NaN, pvalue: NaN, effectSize: NaN, varG: NaN, bestGwasP: NaN, largestWeight: NaN };
  return genes.map((gene) => results.get(gene) ?? { ...absent, used: [], gene, nInCovariance: NaN });
}
