import { extname } from 'node:path';
import { badFile, plural, quote } from '@locusmesh/errors';
import {
  type Labels,
  SeekableFile,
  readNpy,
  readSquareMatrixFor,
  writeFloats,
  writeMatrix,
  writeNpy,
} from '@locusmesh/formats';
import { matrixOf, rMatrix, readRds, writeRds } from '@locusmesh/formats/rds';
import type { FloatArray, Matrix } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';

const TEXT_DIGITS = 8;

const asDoubles = (data: FloatArray): Float64Array => (data instanceof Float64Array ? data : new Float64Array(data));

/** Writes `ld.<format>`. */
export function writeLd(
  format: 'tsv' | 'npy' | 'rds' | 'bin',
  ids: string[],
  matrix: Matrix<FloatArray>,
  context: Context,
): void {
  const path = context.output(`ld.${format}`);
  const { data } = matrix;
  if (format === 'tsv')
    writeMatrix(path, { corner: 'variant', ids, columnNames: ids }, matrix, { digits: TEXT_DIGITS });
  else if (format === 'npy') writeNpy(path, { ...matrix, data: asDoubles(data) });
  else if (format === 'rds') writeRds(path, rMatrix(matrix, ids, ids));
  else writeFloats(path, data instanceof Float32Array ? data : new Float32Array(data));
}

function readBin(path: string, { ids, path: listPath }: Labels): Matrix<FloatArray> {
  return SeekableFile.use(path, (file) => {
    const needed = 4 * ids.length ** 2;
    if (file.size !== needed) {
      const cause = `it has ${file.size} bytes, but a square of float32 for the ${plural(ids.length, 'variant')} of ${listPath} takes ${needed}.`;
      throw badFile('SIZES_DIFFER', file, cause);
    }
    const data = new Float32Array(ids.length ** 2);
    file.readInto(data, 0);
    return { rows: ids.length, columns: ids.length, data };
  });
}

async function readRdsMatrix(path: string, { ids, path: listPath }: Labels): Promise<Matrix> {
  const found = matrixOf(await readRds(path));
  if (!found) throw badFile('NOT_A_MATRIX', { path }, 'it does not hold a numeric matrix.');
  const { matrix, rowNames = [] } = found;
  const listed = new Set(ids);
  const misplaced = rowNames.findIndex((name, i) => name !== ids[i] && listed.has(name));
  if (matrix.rows !== ids.length || misplaced < 0) return matrix;
  const cause = `its row ${misplaced + 1} is ${quote(rowNames[misplaced])}, but ${listPath} has ${quote(ids[misplaced])} there.`;
  throw badFile('IDS_DIFFER', { path }, cause);
}

/** Reads a matrix of the format that its extension names. Any other is taken for a labelled table. */
export async function readLd(path: string, variants: Labels): Promise<Matrix<FloatArray>> {
  const extension = extname(path).toLowerCase();
  if (extension === '.bin') return readBin(path, variants);
  if (extension !== '.rds' && extension !== '.npy') return readSquareMatrixFor(variants, path);
  const matrix = extension === '.rds' ? await readRdsMatrix(path, variants) : readNpy(path);
  const order = variants.ids.length;
  if (matrix.rows === order && matrix.columns === order) return matrix;
  const cause = `the matrix is ${matrix.rows} × ${matrix.columns}, but ${variants.path} has ${plural(order, 'variant')}.`;
  throw badFile('SIZES_DIFFER', { path }, cause);
}
