import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { FlashOptions as FlashFlags } from '@locusmesh/contracts';
import { badFile, badInput, plural } from '@locusmesh/errors';
import { type LabelledMatrix, type Labels, positionsOf, readMatrix, readJsonFile } from '@locusmesh/formats';
import type { Matrix } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import type { FlashOptions, FlashStart, FlashStartSide } from '@locusmesh/shrinkage/flash';
import { checkedPrior } from '@locusmesh/shrinkage/normal-means';
import { FORMAT_VERSION } from '../normal-means/priors';

const columnsOf = ({ path, columnNames }: LabelledMatrix): Labels => ({ path, ids: columnNames });
const isNumbered = ({ ids }: Labels): boolean => ids.every((id, i) => id === `${i + 1}` || id === `V${i + 1}`);

/** Where each of the data's rows or columns lies in another table: by name, unless either has only numbers. */
function matched(wanted: Labels, source: Labels, what: 'row' | 'column'): Int32Array {
  if (source.ids.length !== wanted.ids.length) {
    const cause = `its dimensions do not match the data's: it is for ${plural(source.ids.length, what)}, and ${wanted.path} has ${wanted.ids.length}.`;
    throw badFile('SHAPES_DIFFER', source, cause);
  }
  const names = new Set(source.ids);
  const isInOrder = wanted.ids.every((id, i) => id === source.ids[i]);
  const isUnnamed = (isNumbered(source) || isNumbered(wanted)) && !wanted.ids.every((id) => names.has(id));
  return isInOrder || isUnnamed ? Int32Array.from(wanted.ids.keys()) : positionsOf(wanted, source);
}

async function readErrors(path: string, data: LabelledMatrix): Promise<Matrix> {
  const errors = await readMatrix(path);
  const [rows, columns] = [matched(data, errors, 'row'), matched(columnsOf(data), columnsOf(errors), 'column')];
  const width = columns.length;
  const values = data.matrix.data.map(
    (_, at) => errors.matrix.data[rows[Math.floor(at / width)] * width + columns[at % width]],
  );
  return { ...data.matrix, data: values };
}

export async function readFlashOptions(
  flags: FlashFlags,
  data: LabelledMatrix,
  context: Context,
): Promise<FlashOptions> {
  const { s, commonS, ebnmParam, verbose, ...plain } = flags;
  if (s !== undefined && commonS !== undefined) throw badInput('CONFLICTING_OPTIONS', 'Give s or common_s, not both.');
  return {
    ...(plain as Omit<FlashOptions, 'data'>),
    data: data.matrix,
    rowNames: data.ids,
    columnNames: data.columnNames,
    s: s === undefined ? commonS : await readErrors(s, data),
    ebnmParam: ebnmParam === undefined ? undefined : await readJsonFile(ebnmParam),
    onIteration: verbose ? (stage, iteration) => context.progress(stage, iteration) : undefined,
  };
}

/** A vector for each factor, in the order of the data. */
async function readFactorTable(path: string, wanted: Labels, what: 'row' | 'column'): Promise<Float64Array[]> {
  const table = await readMatrix(path);
  const { columns, data } = table.matrix;
  const rows = matched(wanted, table, what);
  return table.columnNames.map((_, k) => Float64Array.from(rows, (row) => data[row * columns + k]));
}

async function readSide(folder: string, side: 'l' | 'f', wanted: Labels): Promise<FlashStartSide[]> {
  const what = side === 'l' ? 'row' : 'column';
  const [secondsPath, summaryPath] = [join(folder, `${side}_second_moment.tsv`), join(folder, 'summary.json')];
  const summary = existsSync(summaryPath) ? await readJsonFile(summaryPath, FORMAT_VERSION) : {};
  const means = await readFactorTable(join(folder, `${side}_mean.tsv`), wanted, what);
  const seconds = existsSync(secondsPath) ? await readFactorTable(secondsPath, wanted, what) : undefined;
  const perFactor = (list: unknown, path: string): unknown[] => {
    if (list === undefined || (Array.isArray(list) && list.length === means.length)) return list ?? [];
    throw badFile('BAD_START', { path }, `it does not have the ${plural(means.length, 'factor')} of ${side}_mean.tsv.`);
  };
  perFactor(seconds, secondsPath);
  const [kls, priors] = [`kl_${side}`, `g_${side}`].map((key) => perFactor(summary[key], summaryPath));
  if (!kls.every(Number.isFinite)) throw badFile('BAD_START', { path: summaryPath }, `kl_${side} must hold numbers.`);
  return means.map((mean, k) => ({
    mean,
    secondMoment: seconds?.[k],
    kl: kls[k] as number | undefined,
    g: (priors[k] as { type?: unknown } | undefined)?.type ? checkedPrior(priors[k], summaryPath) : undefined,
  }));
}

/** The fit in an output folder, or as much of one as the user made. */
export async function readStart(folder: string, data: LabelledMatrix): Promise<FlashStart> {
  return { l: await readSide(folder, 'l', data), f: await readSide(folder, 'f', columnsOf(data)) };
}
