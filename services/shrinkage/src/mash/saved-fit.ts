import { join } from 'node:path';
import { badFile, quote } from '@locusmesh/errors';
import { FULL_PRECISION, type Labels, openTable, readJsonFile, writeRows } from '@locusmesh/formats';
import { readMatrixList, writeMatrixList } from '@locusmesh/formats/matrix-list';
import { sum } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import { type MashPrior, NULL_COMPONENT } from '@locusmesh/shrinkage/mash';

export const MASH_FORMAT_VERSION = 1;

/** Each row says which matrix and scale it is for, so their order does not matter. */
async function readMixture(path: string, names: string[]): Promise<Omit<MashPrior, 'matrices'>> {
  const table = await openTable(path, { knownColumns: ['component'] });
  const [component, index, scale, weight] = ['component', 'grid_index', 'grid', 'pi'].map((key) =>
    table.requireColumn(key),
  );
  const scales = new Map<number, number>();
  // The point mass is at −1.
  const weights = new Map<number, number>();
  await table.forEachRow((row) => {
    const [l, omega] = [row.finiteNumber(index, 'grid_index'), row.finiteNumber(scale, 'grid')];
    const k = names.indexOf(row.text(component));
    if (!Number.isInteger(l) || l < 0) throw row.error('BAD_FIT', `grid_index is ${l}, but must count from 0.`);
    if (l && k < 0) throw row.error('BAD_FIT', `covariances.tsv has no matrix ${quote(row.text(component))}.`);
    if ((scales.get(l) ?? omega) !== omega) throw row.error('BAD_FIT', `grid_index ${l} had another scale above.`);
    const at = l ? (l - 1) * names.length + k : -1;
    if (weights.has(at)) throw row.error('DUPLICATE_ID', 'this component is repeated.');
    if (l) scales.set(l, omega);
    weights.set(at, row.finiteNumber(weight, 'pi'));
  });
  const usepointmass = weights.has(-1);
  const first = -Number(usepointmass);
  const pi = new Float64Array(scales.size * names.length - first).map((_, p) => weights.get(p + first) ?? NaN);
  if (pi.some(Number.isNaN))
    throw badFile('BAD_FIT', table, 'it needs a row for every matrix at every scale of the grid.');
  return { usepointmass, pi, grid: Array.from({ length: scales.size }, (_, l) => scales.get(l + 1) as number) };
}

export async function readMashPrior(folder: string, conditions: Labels, alpha: number): Promise<MashPrior> {
  const summary = { path: join(folder, 'summary.json') };
  const saved = (await readJsonFile(summary.path, MASH_FORMAT_VERSION)).alpha;
  if (typeof saved !== 'number')
    throw badFile('BAD_FIT', summary, 'it has no alpha, so this is no fit of shrink mash.');
  if (saved !== alpha)
    throw badFile('ALPHA_DIFFERS', summary, `the fit has alpha ${saved}, not ${alpha}; give --alpha ${saved}.`);
  const matrices = await readMatrixList(join(folder, 'covariances.tsv'), conditions);
  const names = matrices.map(({ name }) => name);
  return { matrices, ...(await readMixture(join(folder, 'mixture.tsv'), names)) };
}

export function writeMashPrior(
  { matrices, grid, usepointmass, pi }: MashPrior,
  conditions: string[],
  context: Context,
): void {
  writeMatrixList(context.output('covariances.tsv'), 'component', conditions, matrices);
  const weightOf = (k: number, l: number): number => pi[Number(usepointmass) + l * matrices.length + k];
  const mixture = grid.flatMap((scale, l) => matrices.map(({ name }, k) => [name, l + 1, scale, weightOf(k, l)]));
  if (usepointmass) mixture.unshift([NULL_COMPONENT, 0, 0, pi[0]]);
  writeRows(context.output('mixture.tsv'), ['component', 'grid_index', 'grid', 'pi'], mixture, {
    digits: FULL_PRECISION,
  });
  const totals = matrices.map(({ name }, k) => [name, sum(grid.map((_, l) => weightOf(k, l)))]);
  if (usepointmass) totals.unshift([NULL_COMPONENT, pi[0]]);
  writeRows(context.output('weights.tsv'), ['component', 'weight'], totals);
}
