import type { PredixcanRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import type { Panel, Site } from '@locusmesh/formats/panel';
import { type AlleleMatch, isPalindromic, matchAlleles } from '@locusmesh/genetics';
import { StrandCheck } from '@locusmesh/genetics/strands';
import type { Context } from '@locusmesh/runtime';
import { Chains, type Gene, type Model, type ModelVariants } from './model-variants';

export interface Prediction {
  gene: Gene;
  used: number;
  /** Empty for a gene none of whose variants was found. */
  expression: Float64Array;
}

function namerOf({ onTheFlyMapping }: PredixcanRequest): (site: Site) => string {
  if (!onTheFlyMapping.length) return (site) => site.id;
  const [kind, format = ''] = onTheFlyMapping;
  const pieces = format.split('{}');
  if (kind !== 'METADATA' || onTheFlyMapping.length !== 2 || pieces.length !== 5)
    throw badInput(
      'BAD_OPTION',
      '--on_the_fly_mapping takes METADATA and a format with four {}, such as chr{}_{}_{}_{}_b38.',
    );
  const [a, b, c, d, e] = pieces;
  return ({ chrom, pos, other, counted }) => `${a}${chrom}${b}${pos}${c}${other}${d}${counted}${e}`;
}

function matchAt({ counted, other }: Site, effectAllele: string, otherAllele: string): AlleleMatch | undefined {
  const match = matchAlleles(counted, other, effectAllele, otherAllele, true);
  // An insertion reversed is a deletion, which may be another variant.
  return match?.sign === -1 && counted.length + other.length > 2 ? undefined : match;
}

/** Σ w x for each gene, in one pass over the genotypes. A missing call takes its variant's mean. */
export async function predict(
  model: Model,
  variants: ModelVariants,
  panels: Panel[],
  request: PredixcanRequest,
  context: Context,
): Promise<Prediction[]> {
  const nameOf = namerOf(request);
  const predictions = model.genes.map((gene): Prediction => ({ gene, used: 0, expression: new Float64Array(0) }));
  const terms = predictions.flatMap((prediction) =>
    Array.from(prediction.gene.variants, (variant, k) => ({ prediction, variant, weight: prediction.gene.weights[k] })),
  );
  const termsOf = new Chains();
  for (const [t, { variant }] of terms.entries()) termsOf.add(variant, t);
  const dosages = new Float64Array(panels[0].sampleIds.length);
  const isFound = new Uint8Array(variants.count);
  const strands = new StrandCheck();
  let [example, named, incomplete] = ['', 0, 0];

  const add = (site: Site, variant: number, match: AlleleMatch): void => {
    const { sign } = match;
    const genotypes = site.genotypes();
    const { mean, called } = genotypes.moments();
    if (!called) return;
    isFound[variant] = 1;
    strands.add(match, site.counted, site.other);
    incomplete += Number(called < dosages.length);
    genotypes.dosagesInto(dosages, sign > 0 ? 0 : 2, sign, sign > 0 ? mean : 2 - mean);
    for (let t = termsOf.first(variant); t >= 0; t = termsOf.next(t)) {
      const { prediction, weight } = terms[t];
      if (prediction.used++ === 0) prediction.expression = new Float64Array(dosages.length);
      const { expression } = prediction;
      for (let i = 0; i < dosages.length; i++) expression[i] += weight * dosages[i];
    }
  };
  for (const [i, panel] of panels.entries()) {
    const onProgress = (share: number): void =>
      context.progress('Predicting', Math.floor((100 * (i + share)) / panels.length), 100);
    await panel.scan({ onProgress }, (site) => {
      const name = nameOf(site);
      example ||= name;
      for (let v = variants.byId.first(variants.ids.find(name)); v >= 0; v = variants.byId.next(v)) {
        named++;
        if (isFound[v] || site.isMultiallelic || (request.skipPalindromic && isPalindromic(site.counted, site.other)))
          continue;
        const match = matchAt(site, variants.effectAllele[v], variants.otherAllele[v]);
        if (match) add(site, v, match);
      }
    });
  }
  for (const warning of strands.warnings('The genotypes', '--skip_palindromic leaves them out')) context.warn(warning);
  if (incomplete) context.note(`Missing calls took the mean of their variant, at ${plural(incomplete, 'variant')}.`);
  if (isFound.includes(1)) return predictions;
  const cause = named
    ? `the genotypes have ${named} of them, but with other alleles or without calls.`
    : `its variants look like ${quote(variants.rsid[0])}, and the genotypes' like ${quote(example)}. Try --model_db_snp_key varID with --on_the_fly_mapping, on the model's genome build.`;
  throw badFile('NO_SHARED_VARIANTS', model, `0% of the model's SNPs can be used: ${cause}`);
}
