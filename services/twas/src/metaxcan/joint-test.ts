// One gene's row of S-MultiXcan's table.
import type { SmultixcanRequest } from '@locusmesh/contracts';
import type { Cell } from '@locusmesh/formats';
import type { GeneCovariance } from '@locusmesh/formats/predictdb';
import { sum, twoSidedP, zeros } from '@locusmesh/math';
import { smultixcan } from '@locusmesh/twas';
import type { Gene } from './model-variants';

export const JOINT_COLUMNS = [
  ...['gene', 'gene_name', 'pvalue', 'n', 'n_indep', 'p_i_best', 't_i_best', 'p_i_worst', 't_i_worst'],
  ...['eigen_max', 'eigen_min', 'eigen_min_kept', 'z_min', 'z_max', 'z_mean', 'z_sd', 'tmi', 'status'],
];
const Status = { Fine: 0, NoResults: -2, NoCorrelation: -3, Underflow: -4 };

/** A gene's model in one tissue, with each variant's place in the covariance, or −1 if it does not count. */
export interface TissueModel {
  gene: Gene;
  places: Int32Array;
}

function describeScores(z: number[]): Record<string, number> {
  const mean = sum(z) / z.length;
  const deviation = Math.sqrt(sum(z.map((score) => (score - mean) ** 2)) / (z.length - 1));
  return { n: z.length, z_min: Math.min(...z), z_max: Math.max(...z), z_mean: mean, z_sd: deviation };
}

export function jointTest(
  scores: Map<string, number>,
  models: Map<string, TissueModel>,
  covariance: GeneCovariance,
  request: SmultixcanRequest,
): Record<string, Cell> {
  if (!scores.size) return { status: Status.NoResults };
  const [tissues, z] = [[...scores.keys()], [...scores.values()]];
  const counted = [...new Set([...models.values()].flatMap(({ places }) => [...places]))].filter((place) => place >= 0);
  const columns = new Map(counted.map((place, column) => [place, column]));
  const weights = zeros(tissues.length, counted.length);
  for (const [s, tissue] of tissues.entries()) {
    const model = models.get(tissue);
    model?.places.forEach((place, k) => {
      if (place >= 0) weights.data[s * counted.length + (columns.get(place) as number)] += model.gene.weights[k];
    });
  }
  const result = smultixcan({ ...request, z, weights, covariance: covariance.matrixOf(counted) });
  if (!result.tested.length) return { ...describeScores(z), status: Status.NoCorrelation };
  const best = result.tested.reduce((s, t) => (Math.abs(z[t]) > Math.abs(z[s]) ? t : s));
  const worst = result.tested.reduce((s, t) => (Math.abs(z[t]) < Math.abs(z[s]) ? t : s));
  return {
    ...describeScores(z),
    pvalue: result.pvalue,
    n_indep: result.nIndep,
    p_i_best: twoSidedP(z[best]),
    t_i_best: tissues[best],
    p_i_worst: twoSidedP(z[worst]),
    t_i_worst: tissues[worst],
    eigen_max: result.eigenMax,
    eigen_min: result.eigenMin,
    eigen_min_kept: result.eigenMinKept,
    tmi: result.tmi,
    status: result.pvalue === 0 ? Status.Underflow : Status.Fine,
  };
}
