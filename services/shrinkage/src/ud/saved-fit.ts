import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '@locusmesh/errors';
import {
  FULL_PRECISION,
  type Labels,
  openTable,
  positionsOf,
  readJsonFile,
  readNamedRows,
  writeRows,
} from '@locusmesh/formats';
import { readMatrixList, writeMatrixList } from '@locusmesh/formats/matrix-list';
import type { Context } from '@locusmesh/runtime';
import { COMPONENT_TYPES, type NamedMatrix, type UdComponent } from '@locusmesh/shrinkage/ud';

export const UD_FORMAT_VERSION = 1;

export async function readUdMatrices(folder: string, conditions: Labels): Promise<NamedMatrix[]> {
  const summary = join(folder, 'summary.json');
  if (existsSync(summary)) await readJsonFile(summary, UD_FORMAT_VERSION);
  return readMatrixList(join(folder, 'covariances.tsv'), conditions);
}

export async function readUdFit(folder: string, conditions: Labels): Promise<UdComponent[]> {
  const matrices = await readUdMatrices(folder, conditions);
  const table = await openTable(join(folder, 'components.tsv'));
  const [name, type, weight, scale] = ['component', 'type', 'weight', 'scale'].map((key) => table.requireColumn(key));
  const rows: Omit<UdComponent, 'matrix'>[] = [];
  const ids = await readNamedRows(table, name, (row) => {
    const known = COMPONENT_TYPES.find((word) => word === row.text(type).toLowerCase());
    if (!known)
      throw row.error('BAD_FIT', `the type ${quote(row.text(type))} is none of ${COMPONENT_TYPES.join(', ')}.`);
    const numbers = { weight: row.finiteNumber(weight, 'weight'), scale: row.numberOrMissing(scale, 'scale') };
    rows.push({ name: row.text(name), type: known, ...numbers });
  });
  const listed = { path: join(folder, 'covariances.tsv'), ids: matrices.map((matrix) => matrix.name) };
  const positions = positionsOf({ path: table.path, ids }, listed);
  const shapesPath = join(folder, 'shapes.tsv');
  const shapes = existsSync(shapesPath) ? await readMatrixList(shapesPath, conditions) : [];
  return rows.map((row, k) => ({
    ...row,
    matrix: matrices[positions[k]].matrix,
    shape: shapes.find((shape) => shape.name === row.name && row.scale === 0)?.matrix,
  }));
}

export function writeUdFit(components: UdComponent[], conditions: string[], context: Context): void {
  const rows = components.map(({ name, type, weight, scale }) => [name, type, weight, scale]);
  writeRows(context.output('components.tsv'), ['component', 'type', 'weight', 'scale'], rows, {
    digits: FULL_PRECISION,
  });
  writeMatrixList(context.output('covariances.tsv'), 'component', conditions, components);
  // A scale of zero leaves no trace of its shape in the covariance.
  const lost = components.flatMap(({ name, scale, shape }) => (shape && scale === 0 ? { name, matrix: shape } : []));
  if (lost.length) writeMatrixList(context.output('shapes.tsv'), 'component', conditions, lost);
}
