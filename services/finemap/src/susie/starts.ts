import { join } from 'node:path';
import { badFile } from '@locusmesh/errors';
import type { SusieStart } from '@locusmesh/finemap';
import { type Labels, positionsOf, readJsonFile, readMatrix, readVector } from '@locusmesh/formats';
import { NULL_ROW, SUSIE_FORMAT_VERSION } from './outputs';

const isVariance = (value: unknown): value is number => typeof value === 'number' && value >= 0;

async function readVariances(path: string): Promise<{ priorVariances: number[]; residualVariance: number }> {
  const { V, sigma2 } = await readJsonFile(path, SUSIE_FORMAT_VERSION);
  if (Array.isArray(V) && V.every(isVariance) && isVariance(sigma2) && sigma2 > 0) {
    return { priorVariances: V, residualVariance: sigma2 };
  }
  throw badFile('BAD_START', { path }, 'this is not the summary of a SuSiE fit, which has V and sigma2.');
}

/** A column for each effect, in the order of the variants, and then the null row if there is one. */
async function readEffectTable(path: string, variants: Labels, effects: number): Promise<Float64Array[]> {
  const table = await readMatrix(path);
  const { columns, data } = table.matrix;
  if (columns !== effects)
    throw badFile('BAD_START', table, `it has ${columns} effects, but the summary has ${effects}.`);
  const hasNull = table.ids.at(-1) === NULL_ROW && !variants.ids.includes(NULL_ROW);
  const rows = positionsOf({ ...variants, ids: hasNull ? [...variants.ids, NULL_ROW] : variants.ids }, table);
  return Array.from({ length: effects }, (_, l) => Float64Array.from(rows, (row) => data[row * columns + l]));
}

/** The fit in an earlier output folder. */
export async function readEarlierFit(folder: string, variants: Labels): Promise<SusieStart> {
  const { priorVariances, residualVariance } = await readVariances(join(folder, 'summary.json'));
  const alpha = await readEffectTable(join(folder, 'alpha.tsv'), variants, priorVariances.length);
  const mu = await readEffectTable(join(folder, 'mu.tsv'), variants, priorVariances.length);
  const effects = priorVariances.map((priorVariance, l) => ({ alpha: alpha[l], mu: mu[l], priorVariance }));
  return { effects, residualVariance };
}

const MOST_EFFECTS = 1000;

/** One certain effect for each row. */
export async function readStartingCoefficients(path: string, variants: Labels): Promise<SusieStart> {
  const coefficients = await readVector(path, 'coef');
  if (coefficients.ids.length > MOST_EFFECTS || !coefficients.values.every(Number.isFinite)) {
    throw badFile('BAD_START', { path }, `a start has at most ${MOST_EFFECTS} rows, each with a finite coef.`);
  }
  const effects = Array.from(positionsOf(coefficients, variants), (j, l) => {
    const [alpha, mu] = [new Float64Array(variants.ids.length), new Float64Array(variants.ids.length)];
    [alpha[j], mu[j]] = [1, coefficients.values[l]];
    return { alpha, mu };
  });
  return { effects };
}
