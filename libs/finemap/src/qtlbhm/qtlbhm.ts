import { type QtlbhmRequestDefaults, qtlbhmRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput, plural, quote } from '@locusmesh/errors';
import { type Matrix, cholesky, logAddExp, sum } from '@locusmesh/math';
import { inverseDiagonal } from '@locusmesh/math/spectrum';
import { type AnnotatedVariants, type Annotation, LEAST_COVERED, type VariantPlaces, annotate } from './annotate';
import { type GroupedLocus, Likelihood, normalised } from './likelihood';
import { type Maximum, blend, maximise } from './newton';

/** A row for each test of a variant at a locus. Both are numbered from 0, without gaps. */
export interface QtlStatistics {
  locus: ArrayLike<number>;
  variant: ArrayLike<number>;
  effect: ArrayLike<number>;
  standardError: ArrayLike<number>;
}

export interface QtlbhmInput extends Partial<QtlbhmRequestDefaults> {
  statistics: QtlStatistics;
  /** Where each variant lies. Chromosome names must be spelled as in the annotations. */
  variants: VariantPlaces;
  annotations: readonly Annotation[];
  /** The prior probability that a locus is a QTL. Default: estimated. */
  priorQtl?: number;
}

export interface AnnotationFit {
  label: string;
  /** The distinct variants that it covers. */
  variants: number;
  weight: number;
  /** As qtlBHM gives it, taking the causal variants as known. */
  stderr: number;
  /** From the observed information, which allows for not knowing them. */
  observedStderr: number;
  /** The proportion of causal variants that lie in it, by the posteriors without and with annotations. */
  plainProportion: number;
  proportion: number;
}

export interface QtlbhmFit {
  /** Each locus's probability of being a QTL. */
  locusPosterior: Float64Array;
  /** Each row's probability of being causal if its locus is a QTL. NaN for a row that a later one replaces. */
  variantPosterior: Float64Array;
  /** The same without annotations. */
  plainPosterior: Float64Array;
  annotations: AnnotationFit[];
  /** Labels that cover too few variants to be fitted. */
  skipped: string[];
  priorQtl: number;
  logLikelihood: number;
  /** The log likelihood at the start, and after each iteration. */
  trace: number[];
  converged: boolean;
  warnings: string[];
}

/** qtlBHM adds this to the information, though not to the objective. */
const RIDGE = 0.01;
const TILED_SHARE = 0.99;
/** A label that is expected to hold fewer causal variants than this has a weight on its way to −∞. */
const LEAST_CAUSAL = 0.01;

function logBayesFactors(
  { locus, variant, effect, standardError }: QtlStatistics,
  priorVariance: number,
): Float64Array {
  if (!locus.length || [variant, effect, standardError].some(({ length }) => length !== locus.length)) {
    throw badInput('SIZES_DIFFER', 'The four columns of the statistics must be equally long, and not empty.');
  }
  return new Float64Array(effect.length).map((_, row) => {
    const error = standardError[row];
    const z = effect[row] / error;
    const ratio = priorVariance / (error * error);
    const value = 0.5 * ((z * z * ratio) / (1 + ratio) - Math.log1p(ratio));
    if (error > 0 && Number.isFinite(value)) return value;
    throw badInput(
      'BAD_STANDARD_ERROR',
      `Row ${row + 1} of the statistics needs a finite effect and a positive standard error.`,
    );
  });
}

/** Each locus's rows. Of those with the same variant, the last stands. */
function rowsByLocus({ locus, variant }: QtlStatistics, variants: number): number[][] {
  const rows: (number[] | undefined)[] = [];
  for (let row = 0; row < locus.length; row++) (rows[locus[row]] ??= []).push(row);
  const lastRow = new Int32Array(variants);
  return Array.from(rows, (ofLocus, g) => {
    if (!ofLocus?.every((row) => variant[row] in lastRow)) {
      throw badInput('BAD_INDEX', `Locus ${g} has no rows, or has a variant that is not listed.`);
    }
    for (const row of ofLocus) lastRow[variant[row]] = row;
    return ofLocus.filter((row) => lastRow[variant[row]] === row);
  });
}

function groupLocus(rows: number[], patternOf: (row: number) => number, logFactors: Float64Array): GroupedLocus {
  const groups = new Map<number, { count: number; logFactor: number }>();
  for (const row of rows) {
    const { count, logFactor } = groups.get(patternOf(row)) ?? { count: 0, logFactor: -Infinity };
    groups.set(patternOf(row), { count: count + 1, logFactor: logAddExp(logFactor, logFactors[row]) });
  }
  const merged = [...groups.values()];
  return {
    patterns: [...groups.keys()],
    logCounts: merged.map(({ count }) => Math.log(count)),
    logFactors: merged.map(({ logFactor }) => logFactor),
  };
}

function requireLabels({ labels }: AnnotatedVariants, { variants, annotations }: QtlbhmInput): void {
  if (labels.length) return;
  const message = `No annotation covers ${LEAST_COVERED} variants, so there is none to fit. Chromosome names must match exactly: the variants have ${quote(variants.chrom[0])}, and the annotations ${annotations.length ? quote(annotations[0].chrom) : 'are empty'}.`;
  throw badInput('NO_ANNOTATIONS', message);
}

function describeLabels(
  { labels, counts }: AnnotatedVariants,
  { likelihood, loci, free }: { likelihood: Likelihood; loci: GroupedLocus[]; free: number },
  { parameters, posteriors }: Maximum,
): AnnotationFit[] {
  const { observed, complete } = likelihood.curvature(parameters, posteriors);
  const errorsFrom = (information: Matrix, order: number): Float64Array => {
    const factor = cholesky(blend(order, [[1, information]], RIDGE));
    return factor ? inverseDiagonal(factor).map(Math.sqrt) : new Float64Array(order).fill(NaN);
  };
  const [errors, observedErrors] = [errorsFrom(complete, labels.length), errorsFrom(observed, free)];
  const plain = loci.map(({ logFactors }, g) => likelihood.labelShares(g, normalised([...logFactors])[0]));
  const informed = posteriors.map(({ posterior }, g) => likelihood.labelShares(g, posterior));
  const qtls = sum(posteriors.map(({ qtl }) => qtl));
  return labels.map((label, a) => ({
    label,
    variants: counts[a],
    weight: parameters[a],
    stderr: errors[a],
    observedStderr: observedErrors[a],
    plainProportion: sum(plain.map((shares) => shares[a])) / loci.length,
    proportion: sum(informed.map((shares, g) => posteriors[g].qtl * shares[a])) / qtls,
  }));
}

function warningsAbout(fit: Omit<QtlbhmFit, 'warnings'>, { patternOf }: AnnotatedVariants): string[] {
  const repeats = fit.plainPosterior.filter(Number.isNaN).length;
  const isTiled = patternOf.filter((pattern) => pattern > 0).length >= TILED_SHARE * patternOf.length;
  const qtls = sum(fit.locusPosterior);
  const barren = fit.annotations
    .filter(({ proportion }) => proportion * qtls < LEAST_CAUSAL)
    .map(({ label }) => quote(label));
  return [
    repeats > 0 &&
      `${plural(repeats, 'row was', 'rows were')} replaced by a later one that repeats the same locus and variant.`,
    isTiled &&
      'The annotations cover nearly every variant. Where they tile the genome, only differences between weights mean anything.',
    barren.length > 0 &&
      `No causal variant seems to lie in ${barren.join(', ')}. Such a weight drifts down without limit, so its size means nothing.`,
    !fit.converged &&
      `qtlBHM did not converge in ${fit.trace.length - 1} iterations; raise --mintol, or fix --prior_qtl.`,
  ].filter((warning) => warning !== false);
}

/** Fine-maps molecular QTLs with one causal variant each, learning the annotations' weights, as rajanil/qtlBHM does. */
export function qtlbhm(input: QtlbhmInput): QtlbhmFit {
  const { statistics, priorVar, mintol, priorQtl } = withDefaults(qtlbhmRequestDefaults, input);
  const logFactors = logBayesFactors(statistics, priorVar);
  const annotated = annotate(input.variants, input.annotations);
  requireLabels(annotated, input);
  const patternOf = (row: number): number => annotated.patternOf[statistics.variant[row]];
  const rows = rowsByLocus(statistics, annotated.patternOf.length);
  const loci = rows.map((ofLocus) => groupLocus(ofLocus, patternOf, logFactors));

  const labels = annotated.labels.length;
  const likelihood = new Likelihood(loci, annotated.patterns, labels);
  const start = new Float64Array(labels + 1);
  if (priorQtl !== undefined) start[labels] = Math.log(priorQtl / (1 - priorQtl));
  const free = labels + Number(priorQtl === undefined);
  const { trace, converged, ...best } = maximise(likelihood, start, { free, mintol });

  const scores = annotated.patterns.map((pattern) => sum(pattern.map((label) => best.parameters[label])));
  const withinLoci = (logWeightOf: (row: number) => number): Float64Array => {
    const shares = new Float64Array(logFactors.length).fill(NaN);
    for (const ofLocus of rows)
      normalised(ofLocus.map(logWeightOf))[0].forEach((share, k) => (shares[ofLocus[k]] = share));
    return shares;
  };
  const fit = {
    locusPosterior: Float64Array.from(best.posteriors, ({ qtl }) => qtl),
    variantPosterior: withinLoci((row) => logFactors[row] + scores[patternOf(row)]),
    plainPosterior: withinLoci((row) => logFactors[row]),
    annotations: describeLabels(annotated, { likelihood, loci, free }, best),
    skipped: annotated.skipped,
    priorQtl: priorQtl ?? 1 / (1 + Math.exp(-best.parameters[labels])),
    logLikelihood: best.logLikelihood,
    trace,
    converged,
  };
  return { ...fit, warnings: warningsAbout(fit, annotated) };
}
