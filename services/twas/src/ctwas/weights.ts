// One set of models, put on the reference's alleles.
import { existsSync } from 'node:fs';
import type { CtwasOptions } from '@locusmesh/contracts';
import { badFile, quote } from '@locusmesh/errors';
import { forEachFusionModel, weightsOf } from '@locusmesh/formats/fusion';
import {
  type GeneModel,
  type ModelWeight,
  forEachGeneCovariance,
  parseVarId,
  readPredictDb,
} from '@locusmesh/formats/predictdb';
import { normaliseChromosome } from '@locusmesh/genetics';
import type { Matrix } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import { isFusionFolder } from '../fusion-files';
import type { Losses } from '../losses';
import { firstWhere } from '../partition';
import type { Harmonised } from './gwas';

export interface Trait {
  gene: string;
  /** Numbers in the reference. */
  variants: number[];
  /** For the standardised `alt` allele. */
  weights: number[];
  /** w'Rw, where the model brings its own LD. */
  variance?: number;
}

export interface Preparation {
  gwas: Harmonised;
  options: CtwasOptions;
  losses: Losses;
  context: Context;
}

interface Term {
  source: ModelWeight;
  variant: number;
  /** Still for the model's allele, which `sign` turns into `alt`. */
  weight: number;
  sign: number;
}

function findByPosition({ reference, byRegion }: Harmonised, weight: ModelWeight): number {
  const place = parseVarId(weight.varId ?? weight.rsid);
  const region = place ? reference.index.find(normaliseChromosome(place.chrom), place.pos) : -1;
  if (!place || region < 0) return -1;
  const [variants, positions] = [byRegion[region], reference.positions.data];
  let j = firstWhere(variants.length, (k) => positions[variants[k]] >= place.pos);
  for (; positions[variants[j]] === place.pos; j++) {
    if (reference.match(variants[j], weight.effectAllele, weight.otherAllele)?.isStrandFlipped === false)
      return variants[j];
  }
  return -1;
}

function findVariant({ gwas, options }: Preparation, weight: ModelWeight): number {
  const withScore = (id: string | undefined): number => {
    const variant = id ? gwas.reference.ids.find(id) : -1;
    return variant >= 0 && !Number.isNaN(gwas.z[variant]) ? variant : -1;
  };
  const byRsid = withScore(weight.rsid);
  if (byRsid >= 0 || options.matchBy !== 'any') return byRsid;
  const byVarId = withScore(weight.varId);
  return byVarId >= 0 ? byVarId : findByPosition(gwas, weight);
}

function termsOf(weights: ModelWeight[], isScaled: boolean, preparation: Preparation): Term[] {
  const { reference } = preparation.gwas;
  return weights.flatMap((source) => {
    if (source.weight === 0) return [];
    const variant = findVariant(preparation, source);
    const match = variant < 0 ? undefined : reference.match(variant, source.effectAllele, source.otherAllele);
    if (!match) {
      preparation.losses.add(variant < 0 ? 'weights_without_z' : 'weights_other_alleles');
      return [];
    }
    const scale = isScaled ? Math.sqrt(reference.variances.data[variant]) : 1;
    if (Number.isNaN(scale)) {
      const cause =
        'PredictDB weights are scaled by a column variance, which it lacks; add it, or give --no-scale-predictdb-weights.';
      throw badFile('MISSING_COLUMN', reference, cause);
    }
    return { source, variant, weight: source.weight * scale, sign: match.sign };
  });
}

function largest<T extends { weight: number }>(terms: T[], count: number | undefined): T[] {
  if (count === undefined) return terms;
  return terms.toSorted((a, b) => Math.abs(b.weight) - Math.abs(a.weight)).slice(0, count);
}

function traitOf(gene: string, terms: Term[]): Trait {
  return {
    gene,
    variants: terms.map(({ variant }) => variant),
    weights: terms.map(({ weight, sign }) => sign * weight),
  };
}

/** w'Rw, with both on the model's own alleles, so that a swapped variant changes sign in both or neither. */
function varianceUnder({ data, rows }: Matrix, terms: Term[]): number {
  const scaled = terms.map(({ weight }, i) => weight / Math.sqrt(data[i * rows + i]));
  let total = 0;
  for (let i = 0; i < rows; i++) for (let j = 0; j < rows; j++) total += scaled[i] * scaled[j] * data[i * rows + j];
  return total;
}

export function covarianceBeside(path: string): string {
  const candidates = ['.txt.gz', '.txt'].map((ending) => path.replace(/\.db$/, '') + ending);
  const found = candidates.find((candidate) => existsSync(candidate));
  if (found) return found;
  const cause = `its covariances, ${candidates[0]}, are absent; put them there, or give --no-load-predictdb-ld.`;
  throw badFile('FILE_NOT_FOUND', { path }, cause);
}

async function withCovariances(genes: Map<string, Term[]>, path: string, preparation: Preparation): Promise<Trait[]> {
  const traits = new Map<string, Trait>();
  await forEachGeneCovariance(path, (covariance) => {
    const placeOf = ({ source }: Term): number => {
      const place = source.varId === undefined ? -1 : covariance.variants.find(source.varId);
      return place >= 0 ? place : covariance.variants.find(source.rsid);
    };
    const all = genes.get(covariance.gene) ?? [];
    const covered = all.filter((term) => covariance.between(placeOf(term), placeOf(term)) > 0);
    preparation.losses.add('weights_not_in_covariance', all.length - covered.length);
    const terms = largest(covered, preparation.options.topNSnps);
    const variance = varianceUnder(covariance.matrixOf(terms.map(placeOf)), terms);
    if (terms.length) traits.set(covariance.gene, { ...traitOf(covariance.gene, terms), variance });
  });
  if (!traits.size) {
    const [[gene, [{ source }]]] = genes;
    const cause = `this covariance is for another model: it has none of the model's variants, such as ${quote(source.rsid)} of ${quote(gene)}.`;
    throw badFile('COVARIANCE_MISMATCH', { path }, cause);
  }
  preparation.losses.add('genes_not_in_covariance', genes.size - traits.size);
  return [...genes.keys()].flatMap((gene) => traits.get(gene) ?? []);
}

function proteinCoding(genes: GeneModel[], { options, losses }: Preparation): GeneModel[] {
  const coding = genes.filter(({ type }) => type === 'protein_coding');
  if (!options.filterProteinCodingGenes || !coding.length) return genes;
  losses.add('genes_not_protein_coding', genes.length - coding.length);
  return coding;
}

/** The genes of a PredictDB file or a FUSION folder that keep a weight. */
export async function readTraits(
  path: string,
  covariance: string | undefined,
  preparation: Preparation,
): Promise<Trait[]> {
  const { options, losses, context, gwas } = preparation;
  const isFusion = isFusionFolder(path);
  const genes = new Map<string, Term[]>();
  let example: string | undefined;
  const add = (gene: string, weights: ModelWeight[]): void => {
    example ??= weights.at(0)?.rsid;
    const terms = termsOf(weights, !isFusion && options.scalePredictdbWeights, preparation);
    if (terms.length) genes.set(gene, terms);
    else losses.add('genes_without_weights');
  };
  if (isFusion) {
    await forEachFusionModel(
      path,
      (name) => context.linked(path, name),
      (gene, model) => {
        const method = options.fusionMethod === 'best.cv' ? model.leastP : options.fusionMethod;
        add(gene, largest(weightsOf(model, method) ?? [], method === 'top1' ? 1 : undefined));
      },
    );
  } else for (const { id, weights } of proteinCoding((await readPredictDb(path)).genes, preparation)) add(id, weights);

  if (!genes.size) {
    const cause =
      example === undefined
        ? `no gene has the model ${options.fusionMethod}; choose another --fusion-method.`
        : `no weight is on a variant that the GWAS and the reference share. Its ids look like ${quote(example)}, and theirs like ${quote(gwas.reference.ids.id(0))}; --match-by any also tries varID and position.`;
    throw badFile('NO_SHARED_VARIANTS', { path }, cause);
  }
  if (!isFusion && options.loadPredictdbLd)
    return withCovariances(genes, covariance ?? covarianceBeside(path), preparation);
  return [...genes].map(([gene, terms]) => traitOf(gene, largest(terms, options.topNSnps)));
}
