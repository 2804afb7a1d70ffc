import { type Matrix, logAddExp, sum, zeros } from '@locusmesh/math';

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

/** Turns log weights into shares, in place, and gives the logarithm of their sum too. */
export function normalised(weights: number[]): [shares: number[], logTotal: number] {
  let largest = -Infinity;
  let total = 0;
  for (let k = 0; k < weights.length; k++) if (weights[k] > largest) largest = weights[k];
  for (let k = 0; k < weights.length; k++) total += weights[k] = Math.exp(weights[k] - largest);
  for (let k = 0; k < weights.length; k++) weights[k] /= total;
  return [weights, largest + Math.log(total)];
}

function withScores(logs: number[], patterns: number[], scores: number[]): number[] {
  const scored = logs.slice();
  for (let k = 0; k < scored.length; k++) scored[k] += scores[patterns[k]];
  return scored;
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
      const [prior, logNormaliser] = normalised(withScores(logCounts, patterns, scores));
      const [posterior, logTotal] = normalised(withScores(logFactors, patterns, scores));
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
    const { patterns } = this.loci[locus];
    for (let k = 0; k < patterns.length; k++) {
      const labels = this.patterns[patterns[k]];
      for (let i = 0; i < labels.length; i++) totals[labels[i]] += shares[k];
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
      addMass(priorMass, this.loci[g].patterns, prior, qtl);
      addMass(posteriorMass, this.loci[g].patterns, posterior, qtl);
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

function addMass(mass: Float64Array, patterns: number[], shares: number[], scale: number): void {
  for (let k = 0; k < patterns.length; k++) mass[patterns[k]] += scale * shares[k];
}

function addOuter({ data }: Matrix, vector: Float64Array, scale: number): void {
  const size = vector.length;
  for (let a = 0; a < size; a++) {
    const factor = scale * vector[a];
    if (factor !== 0) for (let b = 0; b < size; b++) data[a * size + b] += factor * vector[b];
  }
}
