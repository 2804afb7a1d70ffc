import { type Matrix, logAddExp, maximum, sum, zeros } from '@locusmesh/math';

/** A locus, whose variants with the same labels are merged into one group. */
export interface GroupedLocus {
  patterns: number[];
  /** The logarithm of each group's number of variants, and of the sum of their Bayes factors. */
  logCounts: number[];
  logFactors: number[];
}

export interface LocusPosterior {
  /** The probability that the locus is a QTL. */
  qtl: number;
  logLikelihood: number;
  /** Each group's probability of holding the causal variant, before and after seeing the data. */
  prior: number[];
  posterior: number[];
}

/** Over the weights and then the log odds of a QTL. */
export interface Curvature {
  gradient: Float64Array;
  /** Minus the Hessian of the log likelihood. */
  observed: Matrix;
  /** What that would be if the QTLs and their causal variants were known. */
  complete: Matrix;
}

export function normalised(logs: number[]): [shares: number[], logTotal: number] {
  const largest = maximum(logs);
  const weights = logs.map((value) => Math.exp(value - largest));
  const total = sum(weights);
  return [weights.map((weight) => weight / total), largest + Math.log(total)];
}

/** The hierarchical model's likelihood. Its parameters are a weight for each label, and then the log odds of a QTL. */
export class Likelihood {
  constructor(
    private readonly loci: GroupedLocus[],
    private readonly patterns: number[][],
    readonly labelCount: number,
  ) {}

  posteriors(parameters: Float64Array): LocusPosterior[] {
    const scores = this.patterns.map((labels) => sum(labels.map((label) => parameters[label])));
    const logOdds = parameters[this.labelCount];
    return this.loci.map(({ patterns, logCounts, logFactors }) => {
      const [prior, logNormaliser] = normalised(patterns.map((pattern, k) => scores[pattern] + logCounts[k]));
      const [posterior, logTotal] = normalised(patterns.map((pattern, k) => scores[pattern] + logFactors[k]));
      const after = logOdds + logTotal - logNormaliser;
      return {
        qtl: 1 / (1 + Math.exp(-after)),
        logLikelihood: logAddExp(0, after) - logAddExp(0, logOdds),
        prior,
        posterior,
      };
    });
  }

  /** Each label's share of a distribution over a locus's groups. One entry is spare, for the log odds. */
  labelShares(locus: number, shares: number[]): Float64Array {
    const totals = new Float64Array(this.labelCount + 1);
    for (const [k, pattern] of this.loci[locus].patterns.entries()) {
      for (const label of this.patterns[pattern]) totals[label] += shares[k];
    }
    return totals;
  }

  curvature(parameters: Float64Array, posteriors: LocusPosterior[]): Curvature {
    const [last, size] = [this.labelCount, this.labelCount + 1];
    const [gradient, complete, missing] = [new Float64Array(size), zeros(size, size), zeros(size, size)];
    const [priorMass, posteriorMass] = [new Float64Array(this.patterns.length), new Float64Array(this.patterns.length)];
    for (const [g, { qtl, prior, posterior }] of posteriors.entries()) {
      const [before, after] = [this.labelShares(g, prior), this.labelShares(g, posterior)];
      const shift = after.map((share, a) => (a === last ? 1 : share - before[a]));
      for (let a = 0; a < size; a++) gradient[a] += qtl * shift[a];
      addOuter(complete, before, -qtl);
      addOuter(missing, after, -qtl);
      addOuter(missing, shift, qtl * (1 - qtl));
      for (const [k, pattern] of this.loci[g].patterns.entries()) {
        priorMass[pattern] += qtl * prior[k];
        posteriorMass[pattern] += qtl * posterior[k];
      }
    }
    for (const [pattern, labels] of this.patterns.entries()) {
      for (const a of labels) {
        for (const b of labels) {
          complete.data[a * size + b] += priorMass[pattern];
          missing.data[a * size + b] += posteriorMass[pattern];
        }
      }
    }
    const priorQtl = 1 / (1 + Math.exp(-parameters[last]));
    gradient[last] -= posteriors.length * priorQtl;
    complete.data[last * size + last] = posteriors.length * priorQtl * (1 - priorQtl);
    const observed = { ...complete, data: complete.data.map((value, i) => value - missing.data[i]) };
    return { gradient, observed, complete };
  }
}

function addOuter({ data }: Matrix, vector: Float64Array, scale: number): void {
  const size = vector.length;
  for (let a = 0; a < size; a++) {
    const factor = scale * vector[a];
    if (factor !== 0) for (let b = 0; b < size; b++) data[a * size + b] += factor * vector[b];
  }
}
