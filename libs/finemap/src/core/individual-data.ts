import { dot, kernelVector, sum } from '@locusmesh/math';
import type { Design } from './design';
import { designLd } from './ld-operator';
import type { SusieData } from './susie-data';

export interface IndividualData extends SusieData {
  /** The intercept and fitted values that go with coefficients on the scale of the input. */
  fittedBy(coef: Float64Array): { intercept: number; fitted: Float64Array };
}

/** The regression of y on a design. Without an intercept, columns are still scaled by their centred deviations. */
export function individualData(
  design: Design,
  y: ArrayLike<number>,
  { intercept = true, standardize = true }: { intercept?: boolean; standardize?: boolean } = {},
): IndividualData {
  const { samples: n, means, squares } = design;
  const size = squares.length;
  const yMean = sum(y) / n;
  const [scores, scaled, xty] = [kernelVector(n), kernelVector(size), kernelVector(size)];
  for (let i = 0; i < n; i++) scores[i] = y[i] - yMean;
  const ySquare = dot(scores, scores);
  // The design is always centred. Without an intercept, its means come back as a term of rank one.
  const meanWeight = intercept ? 0 : n;
  const scales = squares.map((square) => (standardize && square > 0 ? Math.sqrt(square / (n - 1)) : 1));
  const finish = (out: Float64Array, meanScore: number): void => {
    for (let j = 0; j < size; j++) {
      out[j] = ((squares[j] > 0 ? out[j] : 0) + meanWeight * means[j] * meanScore) / scales[j];
    }
  };
  design.transposeTimes(scores, xty);
  finish(xty, yMean);
  const ld = designLd(design);
  return {
    n,
    yty: ySquare + meanWeight * yMean ** 2,
    traitVariance: ySquare / (n - 1),
    xty,
    scales,
    diagonal: squares.map(
      (square, j) => (standardize && square > 0 ? n - 1 : square) + meanWeight * (means[j] / scales[j]) ** 2,
    ),
    multiply(b, out) {
      for (let j = 0; j < size; j++) scaled[j] = b[j] / scales[j];
      design.times(scaled, scores);
      design.transposeTimes(scores, out);
      finish(out, intercept ? 0 : dot(means, scaled));
    },
    correlation: (i, j) => ld.entry(i, j),
    fittedBy(coef) {
      scaled.set(coef);
      design.times(scaled, scores);
      const meanScore = dot(means, scaled);
      const level = intercept ? yMean : meanScore;
      return { intercept: level - meanScore, fitted: scores.map((score) => score + level) };
    },
  };
}
