// Matrices that are learnt from the strongest rows.
import { badInput } from '@locusmesh/errors';
import { type Matrix, identity, multiply, rowOf, symmetricEigen, withKernelScope } from '@locusmesh/math';
import { added, fromEigen, outer, pickRows } from '@locusmesh/math/small-matrices';
import type { NamedMatrix } from '../ud/checks';
import { LEAST_COUNT } from '../ud/evidence';
import { errorModelOf, expectation, requireRoomForEm } from '../ud/expectation';
import type { Observations } from '../ud/observations';
import { deconvolved } from '../ud/updates';
import { flashMatrices } from './flash-matrices';
import type { MashSettings } from './settings';
import { chosenRows } from './subset';

function principalMatrices(x: Matrix, count: number): NamedMatrix[] {
  const order = x.columns;
  if (!(Number.isInteger(count) && count >= 2 && count <= order)) {
    throw badInput('BAD_OPTION', `--npc must be from 2 to the ${order} conditions, not ${count}.`);
  }
  const filled = { ...x, data: x.data.map((value) => value || 0) };
  const { values, vectors } = symmetricEigen(multiply(filled, filled, { transposeA: true }));
  const leading = values.map((value, j) => (j < order - count ? 0 : Math.max(0, value) / x.rows));
  const singles = Array.from({ length: count }, (_, i) => ({
    name: `PCA_${i + 1}`,
    matrix: outer(rowOf(vectors, order - 1 - i)),
  }));
  return [...singles, { name: 'tPCA', matrix: fromEigen({ values: leading, vectors }) }];
}

/** Extreme deconvolution from equal weights. The step whose starting log-likelihood shows no gain is the last. */
function deconvolve(
  observations: Observations,
  start: Matrix[],
  { edTol, edMaxiter = Infinity, onProgress }: MashSettings,
): Matrix[] {
  const { rows } = observations.x;
  const errors = errorModelOf(observations, start.length);
  let [matrices, weights] = [start, start.map(() => 1 / start.length)];
  for (let step = 0, previous = -Infinity; step < edMaxiter; step++) {
    onProgress?.('Deconvolving', step, 0);
    const { logLikelihood, responsibilities } = expectation(errors, rows, matrices, weights);
    const evidence = errors.evidence(responsibilities);
    matrices = matrices.map((u, k) => (evidence[k].count > LEAST_COUNT ? deconvolved(u, evidence[k]) : u));
    weights = evidence.map(({ count }) => count / rows);
    if (!((logLikelihood - previous) / rows > edTol)) break;
    previous = logLikelihood;
  }
  return matrices;
}

function partOf({ x, s, v, ids }: Observations, rows: number[]): Observations {
  return {
    x: pickRows(x, rows),
    s: s && pickRows(s, rows),
    v: typeof v === 'function' ? (i) => v(rows[i]) : v,
    ids: rows.map((row) => ids?.[row] ?? `${row + 1}`),
  };
}

export function dataDrivenMatrices(
  source: Observations,
  settings: MashSettings,
  warnings: string[],
): { matrices: NamedMatrix[]; nSubset?: number } {
  const { npc, flash } = settings;
  if (npc === undefined && !flash) return { matrices: [] };
  const chosen = partOf(source, chosenRows(source, settings));
  const { rows: nSubset, columns: order } = chosen.x;
  const principal = npc === undefined ? [] : principalMatrices(chosen.x, npc);
  if (settings.ed) requireRoomForEm(chosen, principal.length);
  const start = [...(flash ? flashMatrices(chosen.x, flash, warnings) : []), ...principal];
  if (!settings.ed || !start.length) return { matrices: start, nSubset };
  const refined = withKernelScope(() =>
    deconvolve(
      chosen,
      start.map(({ matrix }) => matrix),
      settings,
    ),
  );
  // The ridge keeps a matrix of low rank from claiming to know effects exactly.
  const matrices = start.map(({ name }, k) => ({
    name: `ED_${name}`,
    matrix: added(refined[k], identity(order), 1 / Math.sqrt(nSubset)),
  }));
  return { matrices, nSubset };
}
