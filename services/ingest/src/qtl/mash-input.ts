import type { QtlRequest, QtlResponse } from '@locusmesh/contracts';
import { badFile, quote } from '@locusmesh/errors';
import { writeMatrix, readWordsByLine } from '@locusmesh/formats';
import { Hdf5Writer, textDataset } from '@locusmesh/formats/hdf5';
import { TextList } from '@locusmesh/formats/ids';
import { type RObject, R_NULL, rList, rMatrix, writeRds } from '@locusmesh/formats/rds';
import { type QtlResults, toMashInput } from '@locusmesh/genetics/qtl';
import { type Matrix, zeros } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import { type Condition, stemOf } from './conditions';
import type { GenePairs, Pair } from './pairs';
import { datasetsOf } from './stores';

/** The rows and columns that the two lists keep. */
export interface Kept {
  effects?: Set<string>;
  columns: number[];
}

/** A name may hold a comma or semicolon, but one at its end is a spreadsheet's. */
const BETWEEN_NAMES = /[,;]{0,100}(?:\s+|$)/;

export async function readKept({ effectsList, conditionsList }: QtlRequest, conditions: Condition[]): Promise<Kept> {
  const read = async (path?: string): Promise<Set<string> | undefined> =>
    path === undefined ? undefined : new Set((await readWordsByLine(path, BETWEEN_NAMES)).flat());
  const names = await read(conditionsList);
  const columns = [...conditions.keys()].filter((j) => !names || names.has(conditions[j].name));
  if (!columns.length) {
    const cause = `it lists none of the conditions, which look like ${quote(conditions[0].name)}; see --common-suffix.`;
    throw badFile('IDS_DIFFER', { path: conditionsList ?? '' }, cause);
  }
  return { effects: await read(effectsList), columns };
}

function stack(pairs: Pair[], width: number): QtlResults {
  const [beta, se, pval] = [0, 1, 2].map((statistic) => {
    const matrix = zeros(pairs.length, width);
    for (const [i, { values }] of pairs.entries()) {
      matrix.data.set(values.subarray(statistic * width, (statistic + 1) * width), i * width);
    }
    return matrix;
  });
  return { beta, se, pval };
}

function writePortable(path: string, sets: GenePairs, conditions: Condition[], title: string): void {
  const writer = new Hdf5Writer(path);
  try {
    for (const [name, pairs] of Object.entries(sets)) {
      const rownames = textDataset(TextList.of(pairs.map(({ id }) => id)));
      writer.addGroup(
        name,
        `${title}, ${name} gene-snp pair`,
        datasetsOf(stack(pairs, conditions.length), rownames, conditions),
      );
    }
    writer.finish();
  } finally {
    writer.close();
  }
}

function mashMatrices(pairs: Pair[], columns: number[], width: number): Record<'b' | 's' | 'z', Matrix> {
  const [b, s, z] = [0, 1, 2].map(() => zeros(pairs.length, columns.length));
  for (const [i, { values }] of pairs.entries()) {
    for (const [k, j] of columns.entries()) {
      const input = toMashInput(values[j], values[width + j], values[2 * width + j]);
      const at = i * columns.length + k;
      [b.data[at], s.data[at], z.data[at]] = [input.b, input.s, input.z];
    }
  }
  return { b, s, z };
}

/** Writes the portable HDF5 file, the RDS file and the nine tables. `genes` are in the order of the rows. */
export function writeMashInput(
  genes: GenePairs[],
  conditions: Condition[],
  { effects, columns }: Kept,
  request: QtlRequest,
  context: Context,
): Pick<QtlResponse, 'conditions' | 'nStrong' | 'nRandom' | 'nRandomTest'> {
  const stem = stemOf(request.dataList);
  const [strong, random] = [genes.flatMap((gene) => gene.strong), genes.flatMap((gene) => gene.random)];
  writePortable(context.output(`${stem}.portable.h5`), { strong, random }, conditions, request.msg);

  const size = request.randomSnpSize;
  const split = Math.floor(size < 1 ? size * random.length : size);
  const columnNames = columns.map((j) => conditions[j].name);
  const sets = Object.entries({ random: random.slice(0, split), random_test: random.slice(split), strong }).map(
    ([name, all]) => {
      const pairs = all.filter(({ id }) => !effects || effects.has(id));
      return { name, ids: pairs.map(({ id }) => id), ...mashMatrices(pairs, columns, conditions.length) };
    },
  );
  const members: [string, RObject][] = [];
  for (const statistic of ['z', 'b', 's'] as const) {
    for (const { name, ids, [statistic]: matrix } of sets) {
      writeMatrix(context.output(`${name}_${statistic}.tsv`), { corner: 'id', ids, columnNames }, matrix);
      const isNull = name === 'random_test' && !ids.length;
      members.push([`${name.replace('_', '.')}.${statistic}`, isNull ? R_NULL : rMatrix(matrix, ids, columnNames)]);
    }
  }
  writeRds(context.output(`${stem}.mash.rds`), rList(members));
  const [nRandom, nRandomTest, nStrong] = sets.map(({ ids }) => ids.length);
  const example = strong.at(0) ?? random.at(0);
  if (example && !(nRandom + nRandomTest + nStrong)) {
    context.warn(`--effects-list names none of the chosen pairs, which look like ${quote(example.id)}.`);
  }
  return { conditions: columnNames, nStrong, nRandom, nRandomTest };
}
